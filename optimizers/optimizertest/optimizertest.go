// Package optimizertest checks that a registered optimizer keeps the promises on which fair
// comparisons and checkpoints rest.
package optimizertest

import (
	"context"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/start"
)

const steps = 100

// Run tests an optimizer, given as in "adam:lr=0.01", on small problems under the squared loss.
func Run(t *testing.T, optimizer string) {
	t.Helper()
	spec, err := optimizers.ParseSpec(optimizer)
	check(t, err)
	t.Run("lowers the loss", func(t *testing.T) {
		for _, size := range [][2]int{{1, 1}, {2, 1}, {2, 4}, {6, 1}, {6, 5}} {
			r := begin(t, spec, size[0], size[1])
			if progress := r.until(t, steps); !(progress.Last().Loss < progress.History[0].Loss) {
				t.Errorf("at length %d and bond %d, the loss went from %v to %v", size[0], size[1], progress.History[0].Loss, progress.Last().Loss)
			}
		}
	})
	t.Run("repeats exactly and leaves the data alone", func(t *testing.T) {
		first, second := begin(t, spec, 8, 4), begin(t, spec, 8, 4)
		before := first.problem.Data.Fingerprint()
		first.until(t, steps)
		second.until(t, steps)
		if !reflect.DeepEqual(first.model, second.model) {
			t.Error("two runs from one seed end differently: draw all randomness from Problem.Seed, and share no state")
		}
		if first.problem.Data.Fingerprint() != before {
			t.Error("the data changed")
		}
	})
	t.Run("resumes exactly", func(t *testing.T) {
		whole, half := begin(t, spec, 8, 4), begin(t, spec, 8, 4)
		want := whole.until(t, steps)
		path := filepath.Join(t.TempDir(), "checkpoint")
		saved := &optimizers.Checkpoint{Progress: half.until(t, steps/2), Model: half.model}
		check(t, saved.Save(path, half.optimizer))

		saved, err := optimizers.LoadCheckpoint(path)
		check(t, err)
		rest := resume(t, spec, half.problem, saved)
		if got := rest.until(t, steps); !reflect.DeepEqual(rest.model, whole.model) || got.Last().Step != want.Last().Step {
			t.Error("a resumed run ends differently from an unbroken one: keep all state in MarshalBinary and UnmarshalBinary")
		}
	})
	t.Run("refuses a model of another length", func(t *testing.T) {
		if begin(t, spec, 6, 4).optimizer.Step(start.Identity(5, 4, 1)) == nil {
			t.Error("Step returned no error")
		}
	})
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type run struct {
	problem   optimizers.Problem
	optimizer optimizers.Optimizer
	model     *mpo.MPO
	progress  optimizers.Progress
}

func begin(t *testing.T, spec optimizers.Spec, length, bond int) *run {
	t.Helper()
	mixture, err := automaton.ParseMixture("18:0.7,51:0.3")
	check(t, err)
	data, err := dataset.Generate(dataset.Recipe{Automaton: automaton.Automaton{Mixture: mixture}, Length: length, Samples: 200, Repeats: 20, Seed: 1})
	check(t, err)
	r := &run{model: start.Identity(length, bond, 1)}
	r.problem = optimizers.Problem{Data: data, Ridge: 0.001, Seed: 1, Bonds: r.model.Bonds(), MaxBond: bond}
	r.optimizer = build(t, spec, r.problem)
	return r
}

func build(t *testing.T, spec optimizers.Spec, problem optimizers.Problem) optimizers.Optimizer {
	t.Helper()
	optimizer, err := spec.New(problem)
	check(t, err)
	t.Cleanup(func() { check(t, optimizers.Close(optimizer)) })
	return optimizer
}

func resume(t *testing.T, spec optimizers.Spec, problem optimizers.Problem, saved *optimizers.Checkpoint) *run {
	t.Helper()
	problem.Bonds = saved.Model.Bonds()
	optimizer := build(t, spec, problem)
	check(t, saved.Restore(optimizer))
	return &run{problem, optimizer, saved.Model, saved.Progress}
}

func (r *run) until(t *testing.T, step int) optimizers.Progress {
	t.Helper()
	control := optimizers.Control{Budget: optimizers.Budget{Steps: step}, Loss: r.problem.Measure(), Resume: r.progress}
	progress, err := optimizers.Run(context.Background(), r.optimizer, r.model, control)
	check(t, err)
	return progress
}
