package compare

import (
	"cmp"
	"context"
	"fmt"
)

// Results is a comparison, ready to be shown.
type Results struct {
	Finding string `json:"finding"` // the outcome in a sentence
	// Suite is set if the cases, seeds, budgets and target are a suite's.
	Suite *Suite `json:"suite"`
	// Scores ranks the optimizers, the best first, if there are several cases.
	Scores   []Score   `json:"scores"`
	Goal     Goal      `json:"goal"`
	Summary  []Summary `json:"summary"` // by case, then optimizer
	Runs     []Run     `json:"runs"`
	Tuning   []Tuned   `json:"tuning"`
	Warnings []string  `json:"warnings"`
	Command  string    `json:"command"` // for the caller to fill in
	Machine  Machine   `json:"machine"` // that made the summary; each run has its own
	// Others counts the runs in the Runner's folder that are no part of this comparison.
	Others int `json:"-"`
}

// Compare runs a grid, after tuning it with the given number of trials if that is above 0.
// With an error, the results hold the runs that are finished, or are nil if none is.
func (r Runner) Compare(ctx context.Context, grid Grid, goal Goal, trials int) (*Results, error) {
	return r.CompareAll(ctx, []Grid{grid}, goal, trials)
}

// CompareAll is Compare for several grids as one, such as those of a Suite.
func (r Runner) CompareAll(ctx context.Context, grids []Grid, goal Goal, trials int) (*Results, error) {
	tasks, err := Tasks(grids...)
	if err := cmp.Or(err, goal.Check(tasks)); err != nil {
		return nil, err
	}
	var tuning []Tuned
	var search []Task
	if trials > 0 {
		if tuning, search, err = r.tune(ctx, tasks, goal, trials); err != nil {
			return nil, err
		}
	}
	runs, err := r.Run(ctx, tasks)
	if len(runs) == 0 {
		return nil, err
	}
	now := ThisMachine()
	if r.Remote != nil {
		now.Threads = runs[0].Machine.Threads // the nodes' are not this process's
	}
	results := summariseAll(runs, goal, &now)
	results.Suite = suiteOf(runs, goal)
	results.addTuning(tuning)
	if len(runs) < len(tasks) {
		results.Warnings = append(results.Warnings, fmt.Sprintf("only %d of the %d runs are finished", len(runs), len(tasks)))
	}
	if r.Folder != nil {
		results.Others = r.Folder.others(tasks, search)
		results.Warnings = append(results.Warnings, r.lackingModels(runs)...)
	}
	return results, err
}

func (r *Results) addTuning(tuning []Tuned) {
	for _, tuned := range tuning {
		r.Tuning, r.Warnings = append(r.Tuning, tuned), append(r.Warnings, tuned.warnings()...)
	}
}

// Summarise marks where each run crosses its target, and works out the statistics.
func Summarise(runs []Run, goal Goal) *Results { return summariseAll(runs, goal, nil) }

func summariseAll(runs []Run, goal Goal, now *Machine) *Results {
	results := &Results{Goal: goal, Runs: runs, Summary: []Summary{}, Tuning: []Tuned{}, Warnings: warnings(runs, now), Machine: ThisMachine()}
	targets, cases := goal.mark(runs), groupBy(pointers(runs), func(r *Run) Case { return r.Case })
	for _, group := range cases {
		_, known := goal.fixed(group[0].Task)
		results.Summary = append(results.Summary, summariseCase(group, targets[group[0].Problem], !known)...)
	}
	if len(cases) > 1 {
		results.Scores = scores(runs)
	}
	for _, s := range results.Scores {
		if s.runs < s.Of {
			results.Warnings = append(results.Warnings, fmt.Sprintf("%s has no run on %d of the %d pairs of case and seed, and its score counts those as misses", s.Optimizer, s.Of-s.runs, s.Of))
		}
	}
	results.Finding = finding(results.Cases(), results.Scores)
	return results
}

// Cases splits the summary by case.
func (r *Results) Cases() [][]Summary {
	return groupBy(r.Summary, func(s Summary) Case { return s.Case })
}
