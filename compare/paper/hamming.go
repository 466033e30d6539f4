package paper

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/random"
)

type hammingSizes struct {
	length, bond, pairs int
	sweeps              []int // after which panel (b) measures; the last is each run's budget
	samples             []int // ascending
	fixed               int   // panel (b)'s N, one of the samples
}

// distances counts the bits, out of eight, in which two rules differ.
var distances = []int{1, 2, 3, 4, 5, 6, 7, 8}

// drawn is a pair of rules in one seed. Each seed draws pairs of its own.
type drawn struct {
	rules string
	bits  int
	seed  uint64
}

// draw returns distinct pairs for each of the distances and seeds.
func (s *study) draw(distances []int, seeds ...uint64) (all []drawn) {
	for _, seed := range seeds {
		for _, bits := range distances {
			rng, wanted := random.New(seed, fmt.Sprint("pairs ", bits)), len(all)+s.hamming.pairs
			for len(all) < wanted {
				if d := (drawn{random.RulePair(rng, bits), bits, seed}); !slices.Contains(all[wanted-s.hamming.pairs:], d) {
					all = append(all, d)
				}
			}
		}
	}
	return all
}

func (s *study) hammingArm(d drawn, samples int) arm {
	h := s.hamming
	a := arm{papers, d.rules, h.length, samples, h.bond, slices.Max(h.sweeps), lastStep}
	if samples == h.fixed {
		a.watch = hammingSteps
	}
	return a
}

// needed is the smallest N that gives a good epsilon. Where none does, it is the largest, as a lower bound.
func (s *study) needed(d drawn) (samples int, reached bool) {
	for _, samples = range s.hamming.samples {
		if s.final(s.hammingArm(d, samples), d.seed).epsilon < goodEpsilon {
			return samples, true
		}
	}
	return samples, false
}

func (s *study) neededSamples(d drawn) float64 {
	samples, _ := s.needed(d)
	return float64(samples)
}

func (s *study) epsilonAfter(sweeps int) func(drawn) float64 {
	return func(d drawn) float64 {
		return float64(readingAt(s.run(s.hammingArm(d, s.hamming.fixed), d.seed), sweeps).epsilon)
	}
}

// moments returns the mean over pairs, and the standard deviation.
func moments(pairs []drawn, value func(drawn) float64) (mean, deviation float64) {
	var values []float64
	for _, d := range pairs {
		values = append(values, value(d))
	}
	return stat.MeanStdDev(values, nil)
}

var hamming = experiment{
	name: "hamming", title: "The Hamming distance between two rules",
	arms: func(s *study, seed uint64) (arms []arm) {
		for _, d := range s.draw(distances, seed) {
			for _, samples := range s.hamming.samples {
				arms = append(arms, s.hammingArm(d, samples))
			}
		}
		return arms
	},
	show: func(_ context.Context, s *study) (exhibit, error) {
		h, misses := s.hamming, 0
		var rows [][]any
		for _, d := range s.draw(distances, s.seeds...) {
			samples, reached := s.needed(d)
			row := []any{d.rules, float64(d.bits) / 8, d.seed, samples}
			if !reached {
				row[3], misses = nil, misses+1
			}
			for _, sweeps := range h.sweeps {
				row = append(row, s.epsilonAfter(sweeps)(d))
			}
			rows = append(rows, row)
		}
		header := "rules distance seed samples_needed " + list(h.sweeps, " ", func(sweeps int) string { return fmt.Sprint("epsilon_after_", sweeps) })
		return exhibit{
			about: fmt.Sprintf("Each seed draws %d pairs of rules at each distance, with probabilities 0.7 and 0.3, at L = %d and D = %d. "+
				"N takes %d values from %d to %d. Pairs that miss epsilon < %g at every N, and count as needing the largest: %d of %d.",
				h.pairs, h.length, h.bond, len(h.samples), h.samples[0], slices.Max(h.samples), goodEpsilon, misses, len(rows)),
			claims: []Claim{s.moreData(), s.oneSweepIsPoor()}, figures: []figure.Figure{s.hammingFigure()},
			sheets: []table{{"hamming-pairs", header, slices.Values(rows)}},
		}, nil
	},
}

func (s *study) hammingFigure() figure.Figure {
	byDistance := func(name string, place int, shift float64, value func(drawn) float64) figure.Series {
		series := figure.Series{Name: name, Style: figure.Nth(place), Shape: figure.JoinedDots}
		for _, bits := range distances {
			mean, deviation := moments(s.draw([]int{bits}, s.seeds...), value)
			series.Points = append(series.Points, figure.Point{X: float64(bits)/8 + shift, Y: mean, Low: max(mean-deviation, 0), High: mean + deviation})
		}
		return series
	}
	h, x := s.hamming, figure.Axis{Label: "Hamming distance", Ticks: figure.Numbered(0.25, 0.5, 0.75, 1)}
	data := figure.Panel{
		Title: fmt.Sprintf("(a) data for epsilon < %g in %d sweeps", goodEpsilon, slices.Max(h.sweeps)), X: x, Y: figure.Axis{Label: "N needed", Include: []float64{0}},
		Series: []figure.Series{byDistance("mean over pairs", 0, 0, s.neededSamples)},
	}
	sweeps := figure.Panel{Title: fmt.Sprint("(b) error at N = ", h.fixed), X: x, Y: figure.Axis{Label: "epsilon", Include: []float64{0}}, Levels: threshold}
	for i, count := range h.sweeps {
		sweeps.Series = append(sweeps.Series, byDistance(fmt.Sprint("after sweep ", count), i, 0.012*float64(i-1), s.epsilonAfter(count)))
	}
	return figure.Figure{Name: "hamming", Columns: 2, Caption: "Means with standard deviations, over the pairs of all seeds.", Panels: []figure.Panel{data, sweeps}}
}
