package plugin

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"time"
)

// pipesVariable tells a plug-in the descriptors that it reads from and writes to, as in "3,4".
const pipesVariable = "PCA_AD_PLUGIN"

// process is a plug-in that this program started.
type process struct {
	ctx     context.Context
	command *exec.Cmd
	exited  chan struct{}
}

// spawn starts a plug-in with a pair of pipes of their own, so that it may print what it likes.
func spawn(ctx context.Context, words []string, config Config) (*connection, error) {
	itsInput, to, inputErr := os.Pipe()
	from, itsOutput, outputErr := os.Pipe()
	defer func() { _, _ = itsInput.Close(), itsOutput.Close() }()
	command := exec.Command(words[0], words[1:]...)
	command.Dir, command.Stdout, command.Stderr, command.WaitDelay = config.Directory, config.Output, config.Output, time.Second
	err := cmp.Or(inputErr, outputErr)
	if err == nil {
		// What Python has printed would be lost in its buffer if it had to be killed.
		command.Env = append(command.Environ(), "PYTHONUNBUFFERED=1")
		err = startWith(command, itsInput, itsOutput)
	}
	if err != nil {
		_, _ = to.Close(), from.Close()
		return nil, fmt.Errorf("cannot start the plug-in: %w", err)
	}
	p := &process{ctx, command, make(chan struct{})}
	go func() {
		_ = command.Wait()
		killFamily(command.Process) // a child of its own could hold the pipe open
		close(p.exited)
	}()
	return newConnection(ctx, from, to, config.Timeout, p), nil
}

func (p *process) gone() string {
	if !p.exitsWithin(2 * time.Second) {
		return "closed its pipe"
	}
	state := p.command.ProcessState
	if state.Exited() {
		return fmt.Sprintf("exited with code %d", state.ExitCode())
	}
	// A scheduler signals all of a job's processes, and this one may be next. That is no fault of the plug-in.
	select {
	case <-p.ctx.Done():
	case <-time.After(500 * time.Millisecond):
	}
	return fmt.Sprintf("exited on a %s", state)
}

func (p *process) exitsWithin(patience time.Duration) bool {
	select {
	case <-p.exited:
		return true
	default:
	}
	select {
	case <-p.exited:
		return true
	case <-time.After(patience):
		return false
	}
}

func (p *process) end(patience time.Duration) {
	if !p.exitsWithin(patience) {
		killFamily(p.command.Process)
		<-p.exited
	}
}

func (*process) replaceable() bool { return true }
