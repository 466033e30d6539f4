package plugin

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
)

// startWith starts the command in a process group of its own, which Ctrl-C does not reach.
func startWith(command *exec.Cmd, input, output *os.File) error {
	handles := []syscall.Handle{syscall.Handle(input.Fd()), syscall.Handle(output.Fd())}
	for _, handle := range handles {
		if err := syscall.SetHandleInformation(handle, syscall.HANDLE_FLAG_INHERIT, syscall.HANDLE_FLAG_INHERIT); err != nil {
			return err
		}
	}
	command.Env = append(command.Env, fmt.Sprintf("%s=%d,%d", pipesVariable, handles[0], handles[1]))
	command.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP, AdditionalInheritedHandles: handles}
	return command.Start()
}

// killFamily reaches only the process itself.
func killFamily(process *os.Process) { _ = process.Kill() }

// Inherited returns the file of a handle that this process was started with, and keeps it from its own children.
func Inherited(handle uintptr) *os.File {
	syscall.CloseOnExec(syscall.Handle(handle))
	return os.NewFile(handle, "pipe")
}
