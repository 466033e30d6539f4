package paper

import (
	"context"
	"fmt"
	"slices"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// pair is two rules with the bond of their direct sum, as the paper counts it: 4 for rules 18
// and 30, and 1 for rule 51.
type pair struct {
	name, even, uneven string
	directSum          int
}

var (
	pairs       = []pair{{"18+51", "18:0.5,51:0.5", "18:0.9,51:0.1", 5}, {"18+30", "18:0.5,30:0.5", "18:0.9,30:0.1", 8}}
	evenBonds   = []int{2, 4, 5, 6, 8}
	unevenBonds = []int{2, 4, 5, 8}
)

func evenly(p pair) string   { return p.even }
func unevenly(p pair) string { return p.uneven }

// pairArms lists the paper's method by pair and then by bond.
func (s *study) pairArms(rules func(pair) string, bonds []int) (arms []arm) {
	for _, p := range pairs {
		for _, bond := range bonds {
			arms = append(arms, s.arm(papers, rules(p), bond))
		}
	}
	return arms
}

func (s *study) pairExhibit(name string, rules func(pair) string, bonds []int, claims ...Claim) exhibit {
	f := figure.Figure{Name: name, Columns: len(bonds), Caption: sharesCaption + bands}
	for _, a := range s.pairArms(rules, bonds) {
		f.Panels = append(f.Panels, s.sharesPanel("", a))
	}
	about := fmt.Sprintf("Rules %s at L = %d and N = %d.", list(pairs, " and ", rules), s.length, s.allSamples())
	return exhibit{about: about, claims: claims, figures: []figure.Figure{f}}
}

var even = experiment{
	name: "even", title: "Two equally likely rules",
	arms: func(s *study, _ uint64) []arm { return s.pairArms(evenly, evenBonds) },
	show: func(_ context.Context, s *study) (exhibit, error) {
		var claims []Claim
		for _, p := range pairs {
			claims = append(claims, s.enough(fmt.Sprintf("D = %d is enough for %s", p.directSum, p.name), s.arm(papers, p.even, p.directSum)))
		}
		return s.pairExhibit("even", evenly, evenBonds, claims...), nil
	},
}

var uneven = experiment{
	name: "uneven", title: "One rule much likelier than the other",
	arms: func(s *study, _ uint64) []arm {
		return append(s.pairArms(unevenly, unevenBonds), s.pairArms(evenly, unevenBonds)...)
	},
	show: func(_ context.Context, s *study) (exhibit, error) {
		return s.pairExhibit("uneven", unevenly, unevenBonds, s.harder(), s.settles(), s.bothFound()), nil
	},
}

func (s *study) harder() Claim {
	effort := func(rules func(pair) string) func(uint64) measure.Value {
		return func(seed uint64) (total measure.Value) {
			for _, a := range s.pairArms(rules, unevenBonds) {
				total += min(s.stepsToLearn(a, seed), measure.Value(a.steps+1))
			}
			return total
		}
	}
	return s.judge(Claim{
		Claim: "uneven probabilities are harder",
		Criterion: fmt.Sprintf("Summed over both pairs and all bonds, more sweeps pass until the rules are learned than with even probabilities. "+
			"A miss counts as %d.", s.sweeps+1),
		Measured: fmt.Sprintf("Sweeps until the rules are learned, summed over pairs and bonds: %s if uneven, and %s if even.",
			s.median(effort(unevenly)), s.median(effort(evenly))),
		Reason: "From the positive start, the bond decides whether the rules are learned, and the probabilities matter little. The paper does not state its start.",
	}, func(seed uint64) bool { return effort(unevenly)(seed) > effort(evenly)(seed) })
}

func (s *study) settles() Claim {
	arms := s.pairArms(unevenly, unevenBonds)
	settled := func(a arm, seed uint64) bool { r := s.final(a, seed); return r.has(0, 0.5) && !r.has(1, 0.1) }
	measured := "No run ends with the likelier rule alone."
	seeds := func(a arm) int { return s.count(func(seed uint64) bool { return settled(a, seed) }) }
	if seen := slices.DeleteFunc(slices.Clone(arms), func(a arm) bool { return seeds(a) == 0 }); len(seen) > 0 {
		measured = "Runs that end with the likelier rule alone: " + list(seen, ", ", func(a arm) string {
			return fmt.Sprintf("%d of %d for %s at D = %d", seeds(a), len(s.seeds), a.rules, a.bond)
		}) + "."
	}
	return s.judge(Claim{
		Claim:     "training may settle on one rule",
		Criterion: "In some run, the likelier rule ends with at least half of its probability, and the rarer with less than a tenth of its own.",
		Measured:  measured, Reason: "Where the bond is too small for both rules, the sweeps can keep a part of each instead of one alone.",
	}, func(seed uint64) bool { return slices.ContainsFunc(arms, func(a arm) bool { return settled(a, seed) }) })
}

func (s *study) bothFound() Claim {
	var arms []arm
	for _, p := range pairs {
		arms = append(arms, s.arm(papers, p.uneven, p.directSum))
	}
	return s.judge(Claim{
		Claim:     "both rules are found once D reaches the direct sum's bond",
		Criterion: "The rules of both pairs are learned at that bond.",
		Measured: "Epsilon is " + list(arms, ", and ", func(a arm) string {
			return fmt.Sprintf("%s for %s at D = %d", s.epsilons(a), a.rules, a.bond)
		}) + ".",
		Reason: trapped,
	}, s.learns(arms...))
}
