// Package paper repeats the experiments of Casagrande, Xing, Munro, Guo and Poletti,
// "Tensor-Networks-based Learning of Probabilistic Cellular Automata Dynamics", and judges each of
// its claims from the runs.
//
// The paper's method is one-site sweeps from a random start with alpha = 0.001, and its epsilon
// comes from one drawn output for each of 10,000 fresh inputs. Each seed repeats an experiment
// in full, and each claim is judged once for each seed.
package paper

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/display/page"
)

// mostSeeds keeps all runs within compare.MaxTasks.
const mostSeeds = 1000

// experiment is one figure of the paper.
type experiment struct {
	name, title string
	// arms lists the runs of one seed. They include all that show reads.
	arms func(s *study, seed uint64) []arm
	show func(ctx context.Context, s *study) (exhibit, error)
}

// exhibit is what an experiment has to show.
type exhibit struct {
	name, title string
	about       string
	claims      []Claim
	figures     []figure.Figure
	sheets      []table
	kept        *page.Section // in place of all that, from an earlier command
}

// table is a CSV file. Its header's names are separated by spaces.
type table struct {
	name, header string
	rows         iter.Seq[[]any]
}

var experiments = []experiment{trajectories, convergence, even, uneven, hamming, three}

// Names lists the figures, in the paper's order.
func Names() (names []string) {
	for _, e := range experiments {
		names = append(names, e.name)
	}
	return names
}

// Options says what to repeat.
type Options struct {
	Figures   []string // from Names; none means all
	FirstSeed uint64
	Seeds     int
}

// Validate reports what Run would refuse.
func (o Options) Validate() error {
	for _, name := range o.Figures {
		if !slices.Contains(Names(), name) {
			return fmt.Errorf("unknown figure %q: the figures are %s", name, strings.Join(Names(), ", "))
		}
	}
	switch {
	case o.Seeds < 1 || o.Seeds > mostSeeds:
		return fmt.Errorf("the number of seeds is %d: it must be from 1 to %d", o.Seeds, mostSeeds)
	case o.FirstSeed > math.MaxUint64-uint64(o.Seeds):
		return fmt.Errorf("the first seed is too large to count %d seeds from", o.Seeds)
	}
	return nil
}

// Results holds the verdicts, and the figures and numbers behind them.
type Results struct {
	Finding  string          `json:"finding"` // the verdicts in a sentence
	Claims   []Claim         `json:"claims"`
	Warnings []string        `json:"warnings"`
	Command  string          `json:"command"` // for the caller to fill in
	Machine  compare.Machine `json:"machine"` // that judged the claims; each run has its own

	exhibits []exhibit
	machines []string
}

// Run repeats the experiments at their full sizes. All their runs go to the runner as one batch.
// No verdict rests on a time, so the runner may make many at once.
func Run(ctx context.Context, runner compare.Runner, options Options) (*Results, error) {
	return run(ctx, runner, options, fullSizes)
}

func run(ctx context.Context, runner compare.Runner, options Options, size sizes) (*Results, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	chosen := slices.DeleteFunc(slices.Clone(experiments), func(e experiment) bool {
		return len(options.Figures) > 0 && !slices.Contains(options.Figures, e.name)
	})
	s, results := newStudy(size, options), &Results{Machine: compare.ThisMachine()}
	if err := s.make(ctx, runner, chosen, results); err != nil {
		return nil, err
	}
	for _, e := range chosen {
		shown, err := e.show(ctx, s)
		if err != nil {
			return nil, err
		}
		if shown.name, shown.title = e.name, e.title; e.arms != nil {
			shown.sheets = append([]table{s.measurements(e)}, shown.sheets...)
		}
		for i := range shown.claims {
			shown.claims[i].Figure = e.name
		}
		results.exhibits, results.Claims = append(results.exhibits, shown), append(results.Claims, shown.claims...)
	}
	results.Finding = finding(results.Claims)
	return results, nil
}
