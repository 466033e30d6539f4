package train

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/start"
)

const checkpointEvery = 2 * time.Second

// Stage is a problem with its start made. Any number of runs can begin from it, one at a time,
// and none can spoil it for the next.
type Stage struct {
	Problem optimizers.Problem
	Start   start.Result

	seconds float64 // that the start took
	losses  map[graph.Loss]measure.Func
}

// NewStage makes the start, with bonds up to the given one, and fills in the problem's Bonds.
// A MaxBond of 0 becomes the start's largest bond, and at least start.DefaultBond.
// With an error, the stage holds only what start.Definition.Make returned.
func NewStage(ctx context.Context, problem optimizers.Problem, from start.Definition, bond int) (*Stage, error) {
	began := time.Now()
	made, err := from.Make(ctx, problem.Data, bond, problem.Seed)
	s := &Stage{Problem: problem, Start: made, losses: map[graph.Loss]measure.Func{}, seconds: time.Since(began).Seconds()}
	if err != nil {
		return s, err
	}
	s.Problem.Bonds = made.Model.Bonds()
	s.Problem.MaxBond = cmp.Or(problem.MaxBond, max(start.DefaultBond, slices.Max(s.Problem.Bonds)))
	return s, nil
}

// Course is one run on a stage.
type Course struct {
	Settings optimizers.Spec
	Budget   optimizers.Budget
	// Observe and Tick are those of optimizers.Control.
	Observe func(point optimizers.Point, model *mpo.MPO) error
	Tick    func(step int, seconds float64)

	checkpoint string // its file, or none
	saved      *optimizers.Checkpoint
}

// Outcome is where a run ended.
type Outcome struct {
	Model *mpo.MPO
	optimizers.Progress
	// SetupSeconds is the time that the start took, and building the optimizer.
	SetupSeconds float64
	// Exchanges is what a plug-in's pipe cost.
	Exchanges optimizers.Exchanges
}

// Train builds the optimizer, runs it on a copy of the start, and closes it, however the run
// ends. With an error, the outcome holds what there was.
func (s *Stage) Train(ctx context.Context, course Course) (outcome Outcome, err error) {
	began, problem := time.Now(), course.Settings.Problem(s.Problem)
	outcome.Model, outcome.Stop, problem.Bonds = s.Start.Model.Clone(), optimizers.Failed, slices.Clone(problem.Bonds)
	optimizer, err := course.Settings.New(problem)
	if err != nil {
		return outcome, err
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the optimizer panicked: %v", cause)
		}
		err = cmp.Or(err, optimizers.Close(optimizer))
	}()
	if bridge, ok := optimizer.(optimizers.Bridge); ok {
		defer func() { outcome.Exchanges = bridge.Exchanges() }()
		if err := bridge.Begin(outcome.Model); err != nil {
			if optimizers.Cancelled(ctx, err) {
				outcome.Stop = optimizers.Interrupted
			}
			return outcome, err
		}
	}
	control := optimizers.Control{Budget: course.Budget, Observe: course.Observe, Tick: course.Tick}
	if saved := course.saved; course.checkpoint != "" {
		if control.Resume = saved.Progress; len(saved.Progress.History) > 0 {
			if err := saved.Restore(optimizer); err != nil {
				return outcome, err
			}
		}
		control.SaveEvery, control.Save = checkpointEvery, func(progress optimizers.Progress) error {
			saved.Progress, saved.Model = progress, outcome.Model
			return saved.Save(course.checkpoint, optimizer)
		}
	}
	outcome.SetupSeconds = s.seconds + time.Since(began).Seconds()
	if s.losses[problem.Loss] == nil {
		s.losses[problem.Loss] = problem.Measure()
	}
	control.Loss = s.losses[problem.Loss]
	runtime.GC() // so that no run pays for the garbage of what came before
	outcome.Progress, err = optimizers.Run(ctx, optimizer, outcome.Model, control)
	return outcome, err
}
