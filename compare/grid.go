// Package compare runs optimizers on grids of problems, and sets them side by side fairly.
//
// For a seed, every optimizer gets the same data and the same start, whatever else runs. One
// piece of code measures every run, with the clock stopped. A run that never reaches the target
// is a miss, and counts as infinitely slow.
package compare

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/start"
	"github.com/pca-ad/pca-ad/train"
)

const (
	defaultTests = 2000
	heldOutShare = 0.1
	// MaxTasks bounds the runs of one grid.
	MaxTasks = 1_000_000
)

// Grid describes runs: every combination of its lists, for each seed.
type Grid struct {
	Optimizers []string // as optimizers.ParseSpec reads them
	Starts     []string // names of starts, or model files
	Bonds      []int

	// Generated data:
	Rules            []string
	Lengths, Samples []int
	PerCell          bool
	Boundary         automaton.Boundary
	Repeats          int // steps counted per input, or dataset.Exact
	// Or observed data, of which a tenth of the inputs is held out:
	Data     *dataset.Dataset
	DataName string

	Loss    graph.Loss
	Penalty measure.Penalty
	// Penalties, if there are any, are a list in place of Penalty.
	Penalties []measure.Penalty

	FirstSeed uint64
	Seeds     int
	// Budget is each run's. Its Tolerance is each optimizer's own, unless FixedTolerance is set.
	Budget         optimizers.Budget
	FixedTolerance bool
	// Probe's Tests defaults to 2000, and its HeldOut is set where a case is judged on held-out inputs.
	Probe Probe
	// MissUnsuited records a miss for an optimizer whose loss a start does not suit, in place of refusing the grid.
	MissUnsuited bool
	// KeepModels saves each run's final model in the Runner's folder.
	KeepModels bool
}

// Tasks checks the grid and lists its runs: by case, then seed, then optimizer.
func (g Grid) Tasks() ([]Task, error) {
	g.Loss = g.Loss.OrDefault()
	specs, err := g.specs()
	if err != nil {
		return nil, err
	}
	cases, err := g.cases()
	switch {
	case err != nil:
		return nil, err
	case len(specs) == 0 || len(cases) == 0 || g.Seeds < 1:
		return nil, errors.New("a grid needs an optimizer, a problem, a start, a bond and a seed")
	case float64(len(specs))*float64(len(cases))*float64(g.Seeds) > MaxTasks:
		return nil, fmt.Errorf("the grid has more than %d runs: split it", MaxTasks)
	case g.Budget.Steps == 0 && !(g.Budget.Seconds > 0):
		return nil, errors.New("the runs need a budget of steps or seconds")
	}
	tasks := make([]Task, 0, len(specs)*len(cases)*g.Seeds)
	for _, task := range cases {
		task.Budget, task.Probe, task.KeepModel = g.Budget, g.probe(task.Problem), g.KeepModels
		from, err := task.start()
		if err != nil {
			return nil, err
		}
		heat := make([]Task, len(specs))
		for i, spec := range specs {
			task.Optimizer, task.Settings = spec.String(), from.Settings(spec, g.Loss).String()
			if task.OwnLoss, task.BuiltIn = spec.Loss(g.Loss), spec.Definition().Replaceable(); task.OwnLoss == g.Loss {
				task.OwnLoss = ""
			}
			if !g.FixedTolerance {
				task.Budget.Tolerance = spec.Definition().Tolerance
			}
			heat[i] = task
		}
		for i := range g.Seeds {
			for _, task := range heat {
				task.Seed = g.FirstSeed + uint64(i)
				tasks = append(tasks, task)
			}
		}
	}
	return tasks, nil
}

func (p Problem) hasEpsilon() bool {
	truth, known := p.Truth()
	return known && measure.NewTest(truth, min(p.Length, 64), 256, 0).Inputs() > 0
}

func (g Grid) specs() (specs []optimizers.Spec, err error) {
	for _, text := range g.Optimizers {
		spec, err := optimizers.ParseSpec(text)
		if err == nil {
			err = spec.Check(g.Loss)
		}
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(specs, func(s optimizers.Spec) bool { return s.String() == spec.String() }) {
			specs = append(specs, spec)
		}
	}
	return specs, nil
}

// cases returns a task for each distinct case, with only the case filled in.
func (g Grid) cases() (cases []Task, err error) {
	problems, err := g.problems()
	if err != nil {
		return nil, err
	}
	strictest := g.Strictest()
	if g.MissUnsuited {
		strictest = ""
	}
	var starts []Task
	for _, name := range g.Starts {
		task := Task{Case: Case{Start: name}, observed: g.Data}
		if task.initial, err = start.Load(name, strictest); err != nil {
			return nil, err
		}
		for _, task.Bond = range g.Bonds {
			if task.Bond < 1 || task.Bond > mpo.MaxBond {
				return nil, fmt.Errorf("the bond is %d: it must be from 1 to %d", task.Bond, mpo.MaxBond)
			}
			if task.initial != nil {
				task.StartFingerprint, task.Bond = task.initial.Fingerprint(), slices.Max(task.initial.Bonds())
			}
			starts = append(starts, task)
		}
	}
	seen := map[Case]bool{}
	for _, problem := range problems {
		for _, task := range starts {
			if task.initial != nil && task.initial.Length() != problem.Length {
				return nil, fmt.Errorf("the start %s has %d cells, and the problem has %d", task.Start, task.initial.Length(), problem.Length)
			}
			if task.Problem = problem; !seen[task.Case] {
				seen[task.Case], cases = true, append(cases, task)
			}
		}
	}
	return cases, nil
}

func (g Grid) problems() (problems []Problem, err error) {
	if g.Data != nil {
		if g.Data.Samples() < 2 {
			return nil, errors.New("the data has one distinct input: a comparison needs another to hold out")
		}
		problems = append(problems, Problem{
			Length: g.Data.Length(), Samples: g.Data.Samples(), Data: cmp.Or(g.DataName, "data"), DataFingerprint: g.Data.Fingerprint(),
		})
		g.Rules = nil
	}
	for _, rules := range g.Rules {
		mixture, err := automaton.ParseMixture(rules)
		if err != nil {
			return nil, err
		}
		for _, length := range g.Lengths {
			for _, samples := range g.Samples {
				p := Problem{Rules: Rules(mixture.String()), PerCell: g.PerCell, Boundary: g.Boundary, Length: length, Samples: samples, Repeats: g.Repeats}
				if err := p.recipe(0).Validate(); err != nil {
					return nil, err
				}
				p.Samples, _ = p.recipe(0).Size()
				problems = append(problems, p)
			}
		}
	}
	return g.withPenalties(problems)
}

func (g Grid) withPenalties(problems []Problem) (all []Problem, err error) {
	if len(g.Penalties) == 0 {
		g.Penalties = []measure.Penalty{g.Penalty}
	}
	for _, p := range problems {
		for _, penalty := range g.Penalties {
			if p.Ridge, _, err = train.Ridge(g.Loss, penalty, p.Length, p.Samples); err != nil {
				return nil, err
			}
			p.Objective = g.Loss
			all = append(all, p)
		}
	}
	return all, nil
}
