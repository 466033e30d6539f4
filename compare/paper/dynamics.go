package paper

import (
	"bytes"
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/train"
)

// learn trains a model by the paper's method.
func (s *study) learn(ctx context.Context, truth automaton.Automaton, seed uint64) (*mpo.MPO, error) {
	data, err := dataset.Generate(dataset.Recipe{Automaton: truth, Length: s.length, Samples: s.allSamples(), Repeats: repeats, Seed: seed})
	if err != nil {
		return nil, err
	}
	result, err := train.Run(ctx, data, train.Options{
		Optimizer: papers.optimizer, Start: papers.start, Bond: trajectoryBond, Penalty: measure.Penalty{Alpha: new(measure.PaperAlpha)},
		Seed: &seed, Limits: train.Limits{Steps: &s.sweeps, Tolerance: new(0.0)},
	})
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	return result.Model, nil
}

// stepper draws the next row from a number that is uniform on [0, 1). The likeliest output takes
// the smallest numbers, so steppers with about the same distribution mostly draw the same row.
type stepper func(row automaton.Row, uniform float64) (automaton.Row, error)

func (s *study) evolve(seed uint64, step stepper) ([]automaton.Row, error) {
	rng := random.New(seed, "trajectory")
	states := []automaton.Row{automaton.RandomRow(s.length, rng)}
	for i := range trajectorySteps {
		next, err := step(states[i], rng.Float64())
		if err != nil {
			return nil, err
		}
		states = append(states, next)
	}
	return states, nil
}

// pick returns the output that a uniform number falls on, or nil if it falls beyond them all.
func pick(outputs []mpo.Prediction, uniform float64) automaton.Row {
	for _, output := range outputs {
		if uniform -= output.Probability; uniform < 0 {
			return output.Output
		}
	}
	return nil
}

func byRules(truth automaton.Automaton) stepper {
	return func(row automaton.Row, uniform float64) (automaton.Row, error) {
		var outputs []mpo.Prediction
		for i, output := range truth.Outcomes(row) {
			outputs = append(outputs, mpo.Prediction{Output: output, Probability: truth.Mixture[i].Probability})
		}
		slices.SortStableFunc(outputs, func(a, b mpo.Prediction) int { return cmp.Compare(b.Probability, a.Probability) })
		outputs[len(outputs)-1].Probability = 1 // so that rounding leaves no gap
		return pick(outputs, uniform), nil
	}
}

// byModel draws from the sampler's own distribution: one of the likeliest outputs with its exact
// chance, and otherwise the sampler's first draw that is none of them.
func byModel(model *mpo.MPO, rng *rand.Rand) stepper {
	const listed, draws = 8, 4096
	sampler := mpo.NewSampler(model)
	return func(row automaton.Row, uniform float64) (automaton.Row, error) {
		likeliest, _, err := sampler.Likeliest(row, listed)
		if next := pick(likeliest, uniform); next != nil || err != nil {
			return next, err
		}
		outputs, err := sampler.Sample(slices.Repeat([]automaton.Row{row}, draws), rng)
		if err != nil {
			return nil, err
		}
		// If no draw is unlisted, the unlisted outputs have next to no chance, and any draw will do.
		return outputs[max(0, slices.IndexFunc(outputs, func(output automaton.Row) bool {
			return !slices.ContainsFunc(likeliest, func(p mpo.Prediction) bool { return bytes.Equal(p.Output, output) })
		}))], nil
	}
}
