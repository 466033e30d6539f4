package paper

import (
	"math"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/page"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// goodEpsilon is the paper's threshold, from its experiment on Hamming distances.
const goodEpsilon = 0.05

// reading is the paper's measure of a model: the counted share of each rule and then of none.
type reading struct {
	mixture automaton.Mixture
	epsilon measure.Value
	shares  []measure.Value // empty if the run broke down
}

// readingAt is a run's latest measurement up to a step.
func readingAt(run *compare.Run, step int) reading {
	truth, _ := run.Truth()
	r := reading{mixture: truth.Mixture, epsilon: measure.Missing()}
	if step > run.Steps && (run.Stop == optimizers.Failed || run.Stop == optimizers.Diverged) {
		return r
	}
	for _, m := range run.History {
		if m.Step <= step {
			r.epsilon, r.shares = m.Epsilon, m.SampledShares
		}
	}
	return r
}

func (s *study) final(a arm, seed uint64) reading { return readingAt(s.run(a, seed), a.steps) }

func (r reading) share(rule int) measure.Value {
	if len(r.shares) == 0 {
		return measure.Missing()
	}
	return r.shares[rule]
}

// has says whether a rule gets at least the given part of its true probability.
func (r reading) has(rule int, part float64) bool {
	return float64(r.share(rule)) >= part*r.mixture[rule].Probability
}

// learned asks for more than a small epsilon: that is a mean over rules, and can hide the loss of a rare one.
func (r reading) learned() bool {
	for rule := range r.mixture {
		if !r.has(rule, 0.5) {
			return false
		}
	}
	return r.epsilon < goodEpsilon
}

// stepsToLearn is the first step at which the rules are learned, or infinite.
func (s *study) stepsToLearn(a arm, seed uint64) measure.Value {
	run := s.run(a, seed)
	for _, m := range run.History {
		if readingAt(run, m.Step).learned() {
			return measure.Value(m.Step)
		}
	}
	return measure.Value(math.Inf(1))
}

func (s *study) overSeeds(value func(seed uint64) measure.Value) (values []measure.Value) {
	for _, seed := range s.seeds {
		values = append(values, value(seed))
	}
	return values
}

// median writes the median over seeds. It has none where most seeds lack the value.
func (s *study) median(value func(seed uint64) measure.Value) string {
	if median := compare.SpreadOf(s.overSeeds(value)).Median; median.Exists() {
		return page.Number(median, 2)
	}
	return "none"
}

// epsilons writes the median of an arm's final epsilon, and the range if there are several seeds.
func (s *study) epsilons(a arm) string {
	values := s.overSeeds(func(seed uint64) measure.Value { return s.final(a, seed).epsilon })
	text := page.Number(compare.SpreadOf(values).Median, 2)
	if len(values) > 1 {
		text += " (" + page.Number(slices.Min(values), 2) + " to " + page.Number(slices.Max(values), 2) + ")"
	}
	return text
}

// list writes each item and joins them.
func list[T any](items []T, separator string, write func(T) string) string {
	var parts []string
	for _, item := range items {
		parts = append(parts, write(item))
	}
	return strings.Join(parts, separator)
}

// measurements has a row for each measurement of an experiment's runs. The shares are in the order of the rules.
func (s *study) measurements(e experiment) table {
	const header = "optimizer start rules length samples bond seed step passes loss epsilon epsilon_expected share_1 share_2 share_3 share_none"
	return table{e.name, header, func(yield func([]any) bool) {
		for _, t := range s.trials(e) {
			for _, m := range s.runs[t].History {
				shares := make([]any, 4)
				for i, share := range m.SampledShares {
					if i == len(m.SampledShares)-1 {
						i = 3
					}
					shares[i] = share
				}
				row := []any{t.optimizer, t.start, t.rules, t.length, t.samples, t.bond, t.seed, m.Step, m.Passes, m.Loss, m.Epsilon, m.EpsilonExpected}
				if !yield(append(row, shares...)) {
					return
				}
			}
		}
	}}
}
