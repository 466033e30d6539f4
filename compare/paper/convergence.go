package paper

import (
	"context"
	"fmt"
	"slices"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/pca/measure"
)

const (
	convergenceRules = "18:0.7,51:0.3"
	otherStart       = "The paper does not state its start, and Gaussian entries (compare --start normal) behave more as it reports."
)

var (
	watchedBonds = []int{2, 4, 5, 8}
	scannedBonds = []int{2, 3, 4, 5, 6, 7, 8}
)

var convergence = experiment{
	name: "convergence", title: "Convergence with sweeps, bond and data",
	arms: func(s *study, _ uint64) (arms []arm) {
		for _, samples := range s.samples {
			for _, bond := range scannedBonds {
				arms = append(arms, s.scan(samples, bond))
			}
		}
		return append(arms, s.methods(s.scan(s.allSamples(), 8))...)
	},
	show: func(_ context.Context, s *study) (exhibit, error) {
		widest := s.scan(s.allSamples(), 8)
		others := figure.Figure{Name: "convergence-methods", Columns: 3, Caption: methodsCaption, Panels: []figure.Panel{s.methodsPanel(widest)}}
		for _, a := range s.methods(widest)[1:] {
			others.Panels = append(others.Panels, s.sharesPanel(a.String()+": ", a))
		}
		return exhibit{
			about:  fmt.Sprintf("Rules %s at L = %d and N = %d. At D = 8, %s.", convergenceRules, s.length, s.allSamples(), s.beside(widest)),
			claims: append(s.bondClaims(), s.dataClaims()...), figures: []figure.Figure{s.convergenceFigure(), others},
		}, nil
	},
}

// scan is the paper's method on the convergence figure's rules.
func (s *study) scan(samples, bond int) arm {
	a := s.arm(papers, convergenceRules, bond)
	if a.samples = samples; samples != s.allSamples() || !slices.Contains(watchedBonds, bond) {
		a.watch = lastStep
	}
	return a
}

func (s *study) convergenceFigure() figure.Figure {
	f := figure.Figure{Name: "convergence", Columns: 3, Caption: "(a) " + sharesCaption + " (b) and (c) The error." + bands}
	bySweep := figure.Panel{Title: "(b) epsilon by sweep", Y: epsilonAxis, Levels: threshold}
	for i, bond := range watchedBonds {
		a := s.scan(s.allSamples(), bond)
		f.Panels, bySweep.X = append(f.Panels, s.sharesPanel("(a) ", a)), stepAxis(a)
		bySweep.Series = append(bySweep.Series, figure.Series{Name: fmt.Sprint("D = ", bond), Style: figure.Nth(i), Points: s.curve(a, epsilonOf)})
	}
	byBond := figure.Panel{
		Title: fmt.Sprintf("(c) epsilon after %d sweeps", s.sweeps), X: figure.Axis{Label: "bond D", Ticks: figure.Numbered(scannedBonds...)},
		Y: epsilonAxis, Levels: threshold,
	}
	for i, samples := range s.samples {
		series := figure.Series{Name: fmt.Sprint("N = ", samples), Style: figure.Nth(i), Shape: figure.JoinedDots}
		for _, bond := range scannedBonds {
			series.Points = append(series.Points, s.point(float64(bond), func(seed uint64) measure.Value { return s.final(s.scan(samples, bond), seed).epsilon }))
		}
		byBond.Series = append(byBond.Series, series)
	}
	f.Panels = append(f.Panels, bySweep, byBond)
	return f
}

func (s *study) bondClaims() []Claim {
	at := func(bond int) arm { return s.scan(s.allSamples(), bond) }
	return []Claim{
		s.judge(Claim{
			Claim: "D = 2 fails", Criterion: fmt.Sprintf("The rules are not learned after %d sweeps.", s.sweeps),
			Measured: fmt.Sprintf("At D = 2, epsilon is %s.", s.epsilons(at(2))),
			Reason:   "No exact model has so small a bond, but an inexact one met the threshold.",
		}, func(seed uint64) bool { return !s.final(at(2), seed).learned() }),
		s.enough("D = 5 is enough", at(5)),
		s.judge(Claim{
			Claim:     "larger D needs fewer sweeps",
			Criterion: "The rules are first learned at an earlier sweep with D = 8 than with D = 4, and at no later one than with D = 5.",
			Measured: "Sweeps until the rules are learned: " + list(watchedBonds[1:], ", ", func(bond int) string {
				return fmt.Sprintf("%s at D = %d", s.median(func(seed uint64) measure.Value { return s.stepsToLearn(at(bond), seed) }), bond)
			}) + ".",
			Reason: "From the positive start, the first sweep often suffices at any bond that holds the exact model, which leaves nothing to gain. " +
				otherStart,
		}, func(seed uint64) bool {
			widest := s.stepsToLearn(at(8), seed)
			return widest < s.stepsToLearn(at(4), seed) && widest <= s.stepsToLearn(at(5), seed)
		}),
	}
}

func (s *study) dataClaims() []Claim {
	fewer := s.samples[:len(s.samples)-1]
	learned := func(samples, bond int, seed uint64) bool { return s.final(s.scan(samples, bond), seed).learned() }
	return []Claim{
		s.judge(Claim{
			Claim:     fmt.Sprintf("D = 5 needs N = %d", s.allSamples()),
			Criterion: "At D = 5, the rules are learned with the largest N and with no smaller one.",
			Measured: "At D = 5, epsilon is " + list(s.samples, ", ", func(samples int) string {
				return fmt.Sprintf("%s at N = %d", s.epsilons(s.scan(samples, 5)), samples)
			}) + ".",
			Reason: "The positive start needs little data. " + otherStart,
		}, func(seed uint64) bool {
			return learned(s.allSamples(), 5, seed) && !slices.ContainsFunc(fewer, func(samples int) bool { return learned(samples, 5, seed) })
		}),
		s.judge(Claim{
			Claim:     "larger D makes up for smaller N",
			Criterion: "At some smaller N, the rules are learned with D = 8 and not with D = 5.",
			Measured: "Epsilon at D = 5 against D = 8 is " + list(fewer, ", ", func(samples int) string {
				at := func(bond int) string {
					return s.median(func(seed uint64) measure.Value { return s.final(s.scan(samples, bond), seed).epsilon })
				}
				return fmt.Sprintf("%s against %s at N = %d", at(5), at(8), samples)
			}) + ".",
			Reason: "Where D = 5 learns the rules from less data already, there is nothing to make up for, and spare bonds only fit noise. " + otherStart,
		}, func(seed uint64) bool {
			return slices.ContainsFunc(fewer, func(samples int) bool { return learned(samples, 8, seed) && !learned(samples, 5, seed) })
		}),
	}
}
