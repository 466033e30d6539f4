package compare

import (
	"fmt"
	"slices"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
)

// Suite is a fixed list of cases from random starts, with their seeds, budgets and target. A score
// can be set beside another only if the name and the version agree, so any change makes a new version.
type Suite struct {
	Name    string `json:"name"`
	Version int    `json:"version"`

	seeds int
	cases []suiteCase
}

type suiteCase struct {
	rules                 string
	length, samples, bond int
	start                 string
	repeats               int
	boundary              automaton.Boundary
	seconds               float64
}

const suiteTests = 500

var suites = []Suite{
	{Name: "quick", Version: 1, seeds: 3, cases: []suiteCase{
		{"30:0.6,110:0.4", 10, 1024, 8, "identity", 100, automaton.Zero, 0.5},
		{"18:0.7,51:0.3", 20, 20000, 8, "identity", 100, automaton.Zero, 1},
		{"54:0.7,146:0.3", 30, 5000, 8, "positive", 100, automaton.Zero, 1.5},
		{"18:0.5,30:0.5", 14, 4000, 8, "identity", 100, automaton.Zero, 1},
		{"51:0.1,204:0.7,45:0.2", 14, 4000, 8, "positive", 100, automaton.Zero, 1},
		{"73:0.7,184:0.3", 14, 4000, 8, "normal", 100, automaton.Zero, 1},
	}},
	{Name: "standard", Version: 1, seeds: 5, cases: []suiteCase{
		// The paper's problem, and its bond and start.
		{"18:0.7,51:0.3", 20, 20000, 8, "identity", 100, automaton.Zero, 1.5},
		{"18:0.7,51:0.3", 20, 20000, 4, "identity", 100, automaton.Zero, 1},
		{"18:0.7,51:0.3", 20, 20000, 16, "identity", 100, automaton.Zero, 2},
		{"18:0.7,51:0.3", 20, 20000, 8, "positive", 100, automaton.Zero, 1.5},
		{"18:0.7,51:0.3", 20, 20000, 8, "normal", 100, automaton.Zero, 1.5},
		// Length.
		{"110:0.7,54:0.3", 10, 1024, 8, "positive", 100, automaton.Zero, 0.5},
		{"110:0.7,54:0.3", 30, 5000, 8, "positive", 100, automaton.Zero, 1.5},
		{"110:0.7,54:0.3", 60, 5000, 8, "positive", 100, automaton.Zero, 2},
		{"110:0.7,54:0.3", 100, 5000, 8, "positive", 100, automaton.Zero, 2},
		{"73:0.7,184:0.3", 40, 5000, 8, "identity", 100, automaton.Zero, 2},
		{"73:0.7,184:0.3", 40, 5000, 8, "normal", 100, automaton.Zero, 1.5},
		// Similar rules.
		{"18:0.5,30:0.5", 20, 20000, 8, "identity", 100, automaton.Zero, 1.5},
		{"110:0.7,111:0.3", 14, 4000, 8, "positive", 100, automaton.Zero, 1},
		// Rare rules.
		{"18:0.9,30:0.1", 20, 20000, 8, "identity", 100, automaton.Zero, 1.5},
		{"57:0.9,150:0.1", 14, 4000, 8, "positive", 100, automaton.Zero, 1},
		// Three rules.
		{"51:0.1,204:0.7,45:0.2", 20, 20000, 8, "positive", 100, automaton.Zero, 1.5},
		{"22:0.5,105:0.3,170:0.2", 16, 10000, 12, "identity", 100, automaton.Zero, 1.5},
		// Thin data, noisy counts and a ring.
		{"30:0.6,110:0.4", 14, 400, 8, "identity", 100, automaton.Zero, 1},
		{"30:0.6,110:0.4", 20, 400, 8, "identity", 100, automaton.Zero, 1},
		{"52:0.7,175:0.3", 14, 10000, 8, "identity", 1, automaton.Zero, 1.5},
		{"18:0.7,51:0.3", 14, 4000, 12, "identity", 100, automaton.Periodic, 1.5},
		// Long rows with few inputs.
		{"110:0.7,54:0.3", 200, 1000, 8, "positive", 100, automaton.Zero, 1.5},
		{"51:0.1,204:0.7,45:0.2", 50, 400, 8, "identity", 100, automaton.Zero, 1},
	}},
}

// LookupSuite finds the suite "quick" or "standard".
func LookupSuite(name string) (Suite, error) {
	at := slices.IndexFunc(suites, func(s Suite) bool { return s.Name == name })
	if at < 0 {
		return Suite{}, fmt.Errorf("unknown suite %q: the suites are quick and standard", name)
	}
	return suites[at], nil
}

func (s Suite) String() string { return fmt.Sprintf("the %s suite, version %d", s.Name, s.Version) }

// Grids returns a grid for each case. Its runs end at DefaultTarget.
func (s Suite) Grids(specs ...string) (grids []Grid) {
	for _, c := range s.cases {
		grids = append(grids, Grid{
			Optimizers: specs, Starts: []string{c.start}, Bonds: []int{c.bond}, Rules: []string{c.rules},
			Lengths: []int{c.length}, Samples: []int{c.samples}, Boundary: c.boundary, Repeats: c.repeats,
			FirstSeed: 1, Seeds: s.seeds, Budget: optimizers.Budget{Seconds: c.seconds},
			Probe: Probe{Tests: suiteTests, StopAt: DefaultTarget}, MissUnsuited: true,
		})
	}
	return grids
}

// Tasks lists the runs of several grids. A case belongs to the first grid that has it.
func Tasks(grids ...Grid) (tasks []Task, err error) {
	owners := map[Case]int{}
	for i, grid := range grids {
		own, err := grid.Tasks()
		if err != nil {
			return nil, err
		}
		own = slices.DeleteFunc(own, func(task Task) bool {
			if _, owned := owners[task.Case]; !owned {
				owners[task.Case] = i
			}
			return owners[task.Case] != i
		})
		if len(tasks)+len(own) > MaxTasks {
			return nil, fmt.Errorf("the grids have more than %d runs: split them", MaxTasks)
		} else if tasks == nil {
			tasks = own
		} else {
			tasks = append(tasks, own...)
		}
	}
	return tasks, nil
}

// suiteOf returns the suite whose cases, seeds, budgets and target the runs have, if there is one.
func suiteOf(runs []Run, goal Goal) *Suite {
	// heat is what a suite fixes of a task.
	heat := func(t Task) Task {
		t.Budget.Tolerance = 0
		return Task{Case: t.Case, Seed: t.Seed, Budget: t.Budget, Probe: t.Probe}
	}
	if goal.Loss != 0 || goal.Epsilon != 0 && goal.Epsilon != DefaultTarget {
		return nil
	}
	for _, s := range suites {
		tasks, _ := Tasks(s.Grids("sweep")...) // a test checks that every suite has its tasks
		found := map[string]bool{}
		for _, task := range tasks {
			found[heat(task).Key()] = false
		}
		count := 0
		for _, run := range pointers(runs) {
			key := heat(run.Task).Key()
			if seen, belongs := found[key]; !belongs {
				count = -1
				break
			} else if !seen {
				found[key], count = true, count+1
			}
		}
		if count == len(found) {
			return &s
		}
	}
	return nil
}
