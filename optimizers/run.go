package optimizers

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// Control is what Run needs besides the optimizer. The clock stops during every function here.
type Control struct {
	Budget Budget
	// Loss measures the model; Problem.Measure makes one. It is the only field that must be set.
	Loss measure.Func
	// Observe sees each measurement, and must not change the model.
	Observe func(point Point, model *mpo.MPO) error
	// Tick is told of every step, for a progress bar.
	Tick func(step int, seconds float64)
	// Save is called at the end, unless the run diverged or failed, and every SaveEvery on the
	// way: less often if saving would take over a twentieth of the time.
	Save      func(progress Progress) error
	SaveEvery time.Duration
	// Resume continues an earlier run, whose model and optimizer have been restored.
	Resume Progress
}

// Run steps an optimizer until the budget, the optimizer or the context ends the run.
// Stalling, diverging and cancellation are results, not errors. After a divergence or a failure,
// the model is the last one that was measured with a finite loss.
// It leaves the optimizer open, so that the run can go on.
func Run(ctx context.Context, optimizer Optimizer, model *mpo.MPO, control Control) (Progress, error) {
	r := runner{Control: control, optimizer: optimizer, model: model, sound: model.Clone(), due: time.Now().Add(control.SaveEvery)}
	stop, err := r.loop(ctx)
	if err != nil {
		stop = Failed
	}
	if len(r.history) > 0 && r.at.Step > r.history[len(r.history)-1].Step && stop != Failed {
		if err = r.measure(); !r.at.Loss.Exists() {
			stop = Diverged
		}
	}
	progress := Progress{r.history, stop}
	if stop == Diverged || stop == Failed {
		*model = *r.sound
	} else if err == nil && r.Save != nil {
		err = r.Save(progress)
	}
	return progress, err
}

// Cancelled says whether an optimizer's error is the context's cancellation. An optimizer that
// watches a parent of the context may learn of that a moment before the context does.
func Cancelled(ctx context.Context, err error) bool {
	if !errors.Is(err, context.Canceled) {
		return false
	}
	select {
	case <-ctx.Done():
		return true
	case <-time.After(time.Second):
		return false
	}
}

type runner struct {
	Control
	optimizer    Optimizer
	model, sound *mpo.MPO
	at           Point
	history      []Point
	due          time.Time // of the next save
}

func (r *runner) loop(ctx context.Context) (Stop, error) {
	if err := r.begin(); err != nil {
		return Failed, err
	}
	if r.Resume.Stop == Stalled {
		return Stalled, nil
	}
	for next := nextMeasurement(r.at.Step); ; {
		if stop := r.stop(ctx); stop != "" {
			return stop, nil
		}
		began := time.Now()
		err := guard("the optimizer", func() error { return r.optimizer.Step(r.model) })
		r.at.Seconds += time.Since(began).Seconds()
		if errors.Is(err, ErrConverged) {
			return Converged, nil
		} else if errors.Is(err, ErrStalled) {
			return Stalled, nil
		} else if Cancelled(ctx, err) {
			return Interrupted, nil
		} else if err != nil && r.model.Finite() {
			return Failed, fmt.Errorf("step %d: %w", r.at.Step+1, err)
		}
		if r.at.Step++; r.at.Step == next || !r.model.Finite() {
			if next, err = nextMeasurement(r.at.Step), r.measure(); err != nil {
				return Failed, err
			}
		}
		if err := r.report(); err != nil {
			return Failed, err
		}
	}
}

// begin measures the start, or takes up the resumed history. An earlier run's last measurement
// may lie between the scheduled ones, where an unbroken run has none.
func (r *runner) begin() error {
	if len(r.Resume.History) == 0 {
		return r.measure()
	}
	r.history, r.at = slices.Clone(r.Resume.History), r.Resume.Last()
	if !scheduled(r.at.Step) {
		r.history = r.history[:len(r.history)-1]
	}
	return nil
}

func (r *runner) stop(ctx context.Context) Stop {
	if r.history[len(r.history)-1].Step == r.at.Step {
		climber, climbs := r.optimizer.(Climber)
		if stop := r.Budget.verdict(r.history); stop != "" && (stop != Converged || !climbs || !climber.Climbing()) {
			return stop
		}
	}
	if stop := r.Budget.exhausted(r.at); stop != "" || ctx.Err() == nil {
		return stop
	}
	return Interrupted
}

func (r *runner) measure() (err error) {
	r.at.Passes, r.at.Loss = measure.Missing(), measure.Missing()
	if counter, ok := r.optimizer.(Counter); ok {
		r.at.Passes = measure.Value(counter.Passes(r.at.Step))
	}
	if err := r.model.Validate(); err != nil {
		return err
	}
	if r.model.Finite() {
		if r.at.Loss, err = r.Loss(r.model); err != nil {
			return err
		}
	}
	if r.history = append(r.history, r.at); r.at.Loss.Exists() {
		r.sound = r.model.Clone()
	}
	if r.Observe != nil {
		return r.Observe(r.at, r.model)
	}
	return nil
}

// report tells of a step, and saves the run if that is due.
func (r *runner) report() error {
	if r.Tick != nil {
		r.Tick(r.at.Step, r.at.Seconds)
	}
	if r.Save == nil || r.SaveEvery == 0 || time.Now().Before(r.due) || !r.history[len(r.history)-1].Loss.Exists() {
		return nil
	}
	progress := Progress{History: slices.Clone(r.history)}
	if progress.Last().Step < r.at.Step {
		progress.History = append(progress.History, Point{r.at.Step, r.at.Seconds, measure.Missing(), measure.Missing()})
	}
	began := time.Now()
	err := r.Save(progress)
	r.due = time.Now().Add(max(r.SaveEvery, 20*time.Since(began)))
	return err
}
