package main

import (
	"fmt"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/start"
	_ "github.com/pca-ad/pca-ad/sweep"
)

// The kinds of work, under the names that the baseline prints.
const (
	oneSweep     = "sweep"
	fullGradient = "gradient"
	adamStep     = "adam_step"
	// The baseline has neither of these.
	gradientSweep  = "gradient_sweep"
	riemannianStep = "riemannian_step"
)

var titles = map[string]string{oneSweep: "one sweep", fullGradient: "full loss and gradient", adamStep: "one Adam step, batch 128"}

// specs has the optimizer whose step each kind of work is.
var specs = map[string]string{
	oneSweep: "sweep", adamStep: "adam:lr=0.01,batch=128", gradientSweep: "sweep:solve=gradient", riemannianStep: "riemannian:revive=false",
}

// job is one kind of work on the baseline's problem: 18:0.7,51:0.3, 100 steps per input,
// ridge 0.05, from the identity start.
type job struct {
	work                  string
	length, samples, bond int
}

func (j job) size() string { return fmt.Sprintf("%d, %d, %d", j.length, j.samples, j.bond) }

// prepare sets the job up, runs it once, and returns a function that runs it again.
func (j job) prepare() (func() error, error) {
	mixture, err := automaton.ParseMixture("18:0.7,51:0.3")
	if err != nil {
		return nil, err
	}
	data, err := dataset.Generate(dataset.Recipe{
		Automaton: automaton.Automaton{Mixture: mixture}, Length: j.length, Samples: j.samples, Repeats: 100, Seed: 1,
	})
	if err != nil {
		return nil, err
	}
	model := start.Identity(j.length, j.bond, 1)
	problem := optimizers.Problem{Data: data, Ridge: 0.05, Seed: 1, Bonds: model.Bonds()}
	var run func() error
	if j.work == fullGradient {
		g, err := problem.Graph(0)
		if err != nil {
			return nil, err
		}
		run = func() error {
			err := g.Load(model)
			if err == nil {
				_, _, err = g.Evaluate()
			}
			return err
		}
	} else {
		spec, err := optimizers.ParseSpec(specs[j.work])
		if err != nil {
			return nil, err
		}
		optimizer, err := spec.New(problem)
		if err != nil {
			return nil, err
		}
		run = func() error { return optimizer.Step(model) }
		if j.work == riemannianStep { // a step from the minimum would find nothing to do
			first, steps := model.Clone(), 0
			run = func() error {
				if steps++; steps%10 == 0 {
					model = first.Clone()
				}
				return optimizer.Step(model)
			}
		}
	}
	return run, run()
}
