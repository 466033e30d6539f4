package train

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/start"
)

// The choices of the zero Options.
const (
	DefaultOptimizer = "sweep"
	DefaultSeed      = 1
)

// Options says how to train. The zero value is what plain "pca-ad train --data FILE" does.
type Options struct {
	// Optimizer is a name with options, as in "adam:lr=0.01".
	Optimizer string
	// Start is a registered start or a model file. It defaults to start.Choice, or
	// to start.Default if the Bond is given or another option says how to train.
	Start string
	// Bond is the largest bond. It defaults to the start's own limit.
	Bond    int
	Loss    graph.Loss
	Penalty measure.Penalty
	Seed    *uint64
	Limits
	// Checkpoint is a file that the run is saved to as it goes, and resumed from if it exists.
	Checkpoint string

	// Note is told what the user should know.
	Note func(text string)
	// Progress is told how far a phase of the work has come. The total is 0 when the phase ends.
	Progress func(phase string, done, total int)
	// Observe sees each measurement, and must not change the model. Its values are kept in the
	// result, and in the checkpoint.
	Observe func(point optimizers.Point, model *mpo.MPO) ([]measure.Value, error)
}

// Limits are the parts of a budget that the user has chosen.
type Limits struct {
	Steps                          *int // 0 takes no step
	Seconds, Tolerance, TargetLoss *float64
}

// Or fills in the rest. The default steps and seconds apply only if neither was chosen.
func (l Limits) Or(defaults optimizers.Budget) optimizers.Budget {
	budget := optimizers.Budget{Tolerance: or(l.Tolerance, defaults.Tolerance), TargetLoss: or(l.TargetLoss, defaults.TargetLoss)}
	if budget.Steps, budget.Seconds = or(l.Steps, 0), or(l.Seconds, 0); l.Steps == nil && l.Seconds == nil {
		budget.Steps, budget.Seconds = defaults.Steps, defaults.Seconds
	} else if l.Steps != nil && budget.Steps == 0 {
		budget.Steps = optimizers.NoSteps
	}
	return budget
}

func (l Limits) check() error {
	if or(l.Steps, 0) < 0 || !(or(l.Seconds, 1) > 0 && or(l.Tolerance, 0) >= 0 && or(l.TargetLoss, 0) >= 0) {
		return errors.New("the steps, the tolerance and the target loss must be 0 or more, and the seconds above 0")
	}
	return nil
}

func or[T any](chosen *T, otherwise T) T {
	if chosen == nil {
		return otherwise
	}
	return *chosen
}

// asked says whether any option says how to train.
func (o Options) asked() bool {
	return o.Optimizer != "" || o.Limits != Limits{} || o.Penalty != measure.Penalty{} || o.Checkpoint != ""
}

// OptionError is a wrong option, as opposed to a bad file or a failed job.
type OptionError struct{ error }

// Unwrap returns the cause.
func (e OptionError) Unwrap() error { return e.error }

func wrong(err error) error {
	if err == nil {
		return nil
	}
	return OptionError{err}
}

// FindStart is start.Find, with a note if the start is a file whose bonds exceed a bond that the
// user chose. A word that is neither a start nor a file is an OptionError.
func FindStart(name string, loss graph.Loss, bond int) (from start.Definition, note string, err error) {
	from, err = start.Find(name, loss)
	if slices.Contains(start.Names(), name) || errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		err = wrong(err)
	}
	if model := from.Stored(); model != nil && bond > 0 && slices.Max(model.Bonds()) > bond {
		note = fmt.Sprintf("the start %s keeps its bonds of up to %d, although --bond is %d", name, slices.Max(model.Bonds()), bond)
	}
	return from, note, err
}

// Ridge resolves the penalty for a loss and a size of data, with a note if it is not what the
// paper would lead the user to expect.
func Ridge(loss graph.Loss, penalty measure.Penalty, length, samples int) (ridge float64, note string, err error) {
	if !loss.Definition().Penalised {
		return 0, "", nil
	}
	ridge, err = penalty.Resolve(length, samples)
	if _, papers := measure.DefaultRidge(length, samples); penalty == (measure.Penalty{}) && !papers {
		note = fmt.Sprintf("at L = %d and N = %d the paper's alpha would crush the model, so the ridge is 0.02 / L = %.3g", length, samples, ridge)
	} else if penalty.Alpha != nil && ridge > 1 {
		note = fmt.Sprintf("warning: at L = %d and N = %d this alpha is a ridge of %.3g, which shrinks the model by about that factor", length, samples, ridge)
	}
	return ridge, note, wrong(err)
}
