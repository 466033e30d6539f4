package paper

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/display/spacetime"
	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/measure"
)

const (
	trajectorySteps = 40
	trajectoryBond  = 8
	// clearGap is the difference in the share of changing cells from which two pictures count as very different.
	clearGap = 0.2
)

var trajectoryRules = []string{"18:0.2,51:0.8", "18:0.8,51:0.2"}

// trajectories needs models and not measurements, so it has no runs: it trains in this process.
var trajectories = experiment{
	name: "trajectories", title: "True and learned dynamics",
	show: func(ctx context.Context, s *study) (exhibit, error) {
		f := figure.Figure{Name: "trajectories", Columns: 4, Caption: "Time goes down, and black is 1. The true and the learned picture " +
			"begin with the same row and use the same random numbers, so they agree until the model draws another output than the rules do."}
		var rows [][]any
		changing := map[uint64][]measure.Value{}
		record := func(rules, source string, seed uint64, states []automaton.Row) {
			for step, state := range states {
				row := []any{rules, source, seed, step}
				for _, cell := range state {
					row = append(row, int(cell))
				}
				rows = append(rows, row)
			}
			if seed == s.seeds[0] {
				f.Panels = append(f.Panels, picturePanel(source+": "+rules, states))
			}
		}
		for _, rules := range trajectoryRules {
			mixture, _ := automaton.ParseMixture(rules) // they are constants
			truth := automaton.Automaton{Mixture: mixture}
			for _, seed := range s.seeds {
				states, _ := s.evolve(seed, byRules(truth)) // rules cannot fail
				changing[seed] = append(changing[seed], changingShare(states))
				if record(rules, "true", seed, states); seed != s.seeds[0] {
					continue
				}
				model, err := s.learn(ctx, truth, seed)
				if err == nil {
					states, err = s.evolve(seed, byModel(model, random.New(seed, "unlikely outputs")))
				}
				if err != nil {
					return exhibit{}, err
				}
				record(rules, "learned", seed, states)
			}
		}
		header := "rules source seed step"
		for site := range s.length {
			header += fmt.Sprint(" x", site+1)
		}
		return exhibit{
			about:  fmt.Sprintf("Rules 18 and 51 at L = %d, beside models that the paper's method learned from them at D = %d.", s.length, trajectoryBond),
			claims: []Claim{s.lookDifferent(changing)}, figures: []figure.Figure{f}, sheets: []table{{"trajectories", header, slices.Values(rows)}},
		}, nil
	},
}

// lookDifferent takes, for each seed, the share of changing cells in each of the two pictures.
func (s *study) lookDifferent(changing map[uint64][]measure.Value) Claim {
	return s.judge(Claim{
		Claim:     "the two mixtures look very different",
		Criterion: fmt.Sprintf("Over %d steps, the shares of cells that change in a step differ by more than %g.", trajectorySteps, clearGap),
		Measured: "The share of cells that change in a step is " + list([]int{0, 1}, ", and ", func(i int) string {
			return s.median(func(seed uint64) measure.Value { return changing[seed][i] }) + " for " + trajectoryRules[i]
		}) + ".",
		Reason: "A short trajectory draws few rules, so two can look alike by chance.",
	}, func(seed uint64) bool { return math.Abs(float64(changing[seed][0]-changing[seed][1])) > clearGap })
}

func changingShare(states []automaton.Row) measure.Value {
	changes := 0
	for step, state := range states[1:] {
		for site, cell := range state {
			changes += int(cell ^ states[step][site])
		}
	}
	return measure.Value(changes) / measure.Value((len(states)-1)*len(states[0]))
}

func picturePanel(title string, states []automaton.Row) figure.Panel {
	const scale = 16 // enough that smoothing leaves the edges sharp
	length := len(states[0])
	return figure.Panel{
		Title: title, Picture: spacetime.Picture(states, scale),
		X: figure.Axis{Label: "site", Min: 0.5, Max: float64(length) + 0.5, Ticks: figure.Numbered(1, length/2, length)},
		Y: figure.Axis{Label: "step", Min: -0.5, Max: trajectorySteps + 0.5, Ticks: figure.Numbered(0, trajectorySteps/2, trajectorySteps)},
	}
}
