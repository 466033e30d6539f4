package cli

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressVariable, if it is "lines", asks for progress as notes that a calling program can read.
const progressVariable = "PCA_AD_PROGRESS"

// progress is a bar on standard error if that is a terminal, or lines if they are asked for.
type progress struct {
	bar  *progressbar.ProgressBar
	line func(done, total int)
}

func (a *app) newProgress(description string) progress {
	if os.Getenv(progressVariable) == "lines" {
		var last time.Time
		return progress{line: func(done, total int) {
			if done == total || time.Since(last) > 200*time.Millisecond {
				last = time.Now()
				a.note("progress: %d/%d %s", done, total, description)
			}
		}}
	}
	if file, ok := a.stderr.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return progress{}
	}
	a.bar.Store(progressbar.NewOptions(1, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription(description),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionShowCount(),
		progressbar.OptionSetRenderBlankState(true)))
	return progress{bar: a.bar.Load()}
}

// phases draws a bar for each phase of a training, as train.Options.Progress.
func (a *app) phases() func(phase string, done, total int) {
	var bar *progress
	return func(phase string, done, total int) {
		switch {
		case total > 0 && bar == nil:
			bar = new(a.newProgress(phase))
			fallthrough
		case total > 0:
			bar.set(done, total)
		case bar != nil:
			bar.close()
			bar = nil
		}
	}
}

func (p progress) shown() bool { return p.bar != nil || p.line != nil }

func (p progress) set(done, total int) {
	if !p.shown() || total < 1 {
		return
	}
	if p.line != nil {
		p.line(min(done, total), total)
		return
	}
	if p.bar.GetMax() != total || p.bar.IsFinished() {
		p.bar.Reset()
		p.bar.ChangeMax(total)
	}
	_ = p.bar.Set(min(done, total))
}

func (p progress) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
