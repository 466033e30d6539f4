//go:build unix

package plugin

import (
	"os"
	"os/exec"
	"syscall"
)

// startWith starts the command in a process group of its own, which Ctrl-C does not reach and killFamily does.
func startWith(command *exec.Cmd, input, output *os.File) error {
	command.ExtraFiles, command.Env = []*os.File{input, output}, append(command.Env, pipesVariable+"=3,4")
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(command.SysProcAttr)
	return command.Start()
}

func killFamily(process *os.Process) { _ = syscall.Kill(-process.Pid, syscall.SIGKILL) }

// Inherited returns the file of a descriptor that this process was started with, and keeps it from its own children.
func Inherited(descriptor uintptr) *os.File {
	syscall.CloseOnExec(int(descriptor))
	_ = syscall.SetNonblock(int(descriptor), true) // a blocking read would hold one of --threads
	return os.NewFile(descriptor, "pipe")
}
