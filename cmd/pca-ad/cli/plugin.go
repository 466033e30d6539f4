package cli

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/mattn/go-shellwords"
	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/optimizers/plugin"
)

// callerVariable holds the descriptors to read from and write to, if the program that started this one is a plug-in.
const callerVariable = "PCA_AD_CALLER"

// pluginFlags name programs with optimizers of their own.
type pluginFlags struct {
	commands  []string
	seconds   float64
	directory string

	names    []string // of their optimizers, once they are started
	attached bool     // whether the calling program is one of them
}

// withPlugins gives a command --plugin, and runs the plug-ins for as long as it runs.
func (a *app) withPlugins(command *cobra.Command) *cobra.Command {
	f, flags, run := &a.plugins, command.Flags(), command.RunE
	flags.StringArrayVar(&f.commands, "plugin", nil, "a `command` that serves optimizers of its own, as in \"python3 mine.py\"; may be repeated")
	flags.Float64Var(&f.seconds, "plugin-timeout", plugin.DefaultTimeout.Seconds(), "`seconds` that a plug-in may be silent before its run fails")
	command.RunE = func(command *cobra.Command, args []string) error {
		pipes := os.Getenv(callerVariable)
		if f.attached = pipes != ""; len(f.commands) == 0 && !f.attached {
			if err := refuse(command, "is for a plug-in: give --plugin too", "plugin-timeout"); err != nil {
				return err
			}
			return run(command, args)
		}
		if err := finite(command, "plugin-timeout", false); err != nil {
			return err
		}
		ctx, stop := interruptible(command.Context())
		defer stop()
		command.SetContext(ctx)
		started, err := a.startPlugins(ctx, pipes, stop)
		for _, p := range started {
			defer p.Close()
			f.names = append(f.names, p.Names()...)
		}
		if err != nil && ctx.Err() != nil {
			return interruption("the plug-in had not started")
		} else if err != nil {
			return err
		}
		return run(command, args)
	}
	return command
}

// startPlugins returns those that have started, even with an error.
func (a *app) startPlugins(ctx context.Context, pipes string, lost func()) (started []*plugin.Plugin, err error) {
	const longest = 1e9 // seconds that fit a Duration
	f := &a.plugins
	config := plugin.Config{Timeout: max(time.Duration(min(f.seconds, longest)*float64(time.Second)), 1), Output: a.stderr, Directory: f.directory}
	if f.attached {
		var from, to uintptr
		if _, err := fmt.Sscanf(pipes, "%d,%d", &from, &to); err != nil {
			return nil, usagef("%s is %q: it must be two descriptors, as in 3,4", callerVariable, pipes)
		}
		_ = os.Unsetenv(callerVariable)
		p, err := plugin.Attach(ctx, plugin.Inherited(from), plugin.Inherited(to), config, lost)
		if err != nil {
			return nil, err
		}
		started = append(started, p)
	}
	for _, line := range f.commands {
		words, err := splitCommand(line)
		if err != nil {
			return started, err
		}
		p, err := plugin.Start(ctx, words, config)
		if err != nil {
			return started, fmt.Errorf("--plugin %q: %w", line, err)
		}
		started = append(started, p)
	}
	return started, nil
}

// splitCommand honours quotes and backslashes, and expands nothing.
func splitCommand(line string) ([]string, error) {
	var parser shellwords.Parser
	words, err := parser.Parse(line)
	switch {
	case err != nil:
		return nil, usagef("--plugin %q has an open quote, or a bracket outside quotes", line)
	case parser.Position >= 0:
		return nil, usagef("--plugin %q runs without a shell, so it cannot use ; & | < or > outside quotes", line)
	case len(words) == 0:
		return nil, usagef("--plugin needs a command, as in \"python3 mine.py\"")
	}
	return words, nil
}

// workerWords are the flags with which a cluster's node starts the same plug-ins, in the same folder.
func (f *pluginFlags) workerWords() (words []string, err error) {
	if len(f.commands) == 0 {
		return nil, nil
	}
	for _, line := range f.commands {
		words = append(words, "--plugin="+line)
	}
	directory, err := os.Getwd()
	return append(words, "--plugin-timeout="+strconv.FormatFloat(f.seconds, 'g', -1, 64), "--plugin-directory="+directory), err
}

// only is the optimizer that train takes from the plug-ins if none is named.
func (f *pluginFlags) only() (string, error) {
	if len(f.names) > 1 {
		return "", usagef("the plug-ins declare %q: choose one with --optimizer", f.names)
	} else if len(f.names) == 0 {
		return "", nil
	}
	return f.names[0], nil
}
