package paper

import (
	"context"
	"fmt"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/pca/measure"
)

func (s *study) triples() []arm {
	return []arm{s.arm(papers, "51:0.1,204:0.7,45:0.2", 8), s.arm(papers, "18:0.8,30:0.1,45:0.1", 10)}
}

var three = experiment{
	name: "three", title: "Three rules",
	arms: func(s *study, _ uint64) (arms []arm) {
		for _, a := range s.triples() {
			arms = append(arms, s.methods(a)...)
		}
		return arms
	},
	show: func(_ context.Context, s *study) (exhibit, error) {
		shown := exhibit{about: fmt.Sprintf("Two mixtures at L = %d and N = %d.", s.length, s.allSamples())}
		own := figure.Figure{Name: "three", Columns: 2, Caption: sharesCaption + bands}
		others := figure.Figure{Name: "three-methods", Columns: 3, Caption: methodsCaption}
		for _, a := range s.triples() {
			own.Panels, others.Panels = append(own.Panels, s.sharesPanel("", a)), append(others.Panels, s.methodsPanel(a))
			for _, other := range s.methods(a)[1:] {
				others.Panels = append(others.Panels, s.sharesPanel(other.String()+": ", other))
			}
			claim := s.enough(fmt.Sprintf("all three rules of %s are found at D = %d", a.rules, a.bond), a)
			claim.Measured += " The shares are " + list([]int{0, 1, 2}, ", ", func(rule int) string {
				return s.median(func(seed uint64) measure.Value { return s.final(a, seed).share(rule) })
			}) + "."
			shown.about += fmt.Sprintf(" For %s, %s.", a.rules, s.beside(a))
			shown.claims = append(shown.claims, claim)
		}
		shown.figures = []figure.Figure{own, others}
		return shown, nil
	},
}
