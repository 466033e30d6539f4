package compare

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/optimizers"
)

// Results is a comparison, ready to be shown.
type Results struct {
	Finding  string    `json:"finding"` // the outcome in a sentence
	Summary  []Summary `json:"summary"` // by case, then optimizer
	Runs     []Run     `json:"runs"`
	Tuning   []Tuned   `json:"tuning"`
	Warnings []string  `json:"warnings"`
	Command  string    `json:"command"` // for the caller to fill in
	Machine  Machine   `json:"machine"` // that made the summary; each run has its own
}

// Compare runs a grid, after tuning it with the given number of trials if that is above 0.
// With an error, the results hold the runs that are finished, or are nil if none is.
func (r Runner) Compare(ctx context.Context, grid Grid, goal Goal, trials int) (*Results, error) {
	tasks, err := grid.Tasks()
	if err := cmp.Or(err, goal.Check(tasks)); err != nil {
		return nil, err
	}
	tuning := []Tuned{}
	if trials > 0 {
		if tuning, err = r.tune(ctx, tasks, goal, trials); err != nil {
			return nil, err
		}
	}
	runs, err := r.Run(ctx, tasks)
	if len(runs) == 0 {
		return nil, err
	}
	results := Summarise(runs, goal)
	results.Tuning = tuning
	for _, tuned := range tuning {
		results.Warnings = append(results.Warnings, tuned.warnings()...)
	}
	if len(runs) < len(tasks) {
		results.Warnings = append(results.Warnings, fmt.Sprintf("only %d of the %d runs are finished", len(runs), len(tasks)))
	}
	return results, err
}

// Summarise marks where each run crosses its target, and works out the statistics.
func Summarise(runs []Run, goal Goal) *Results {
	results := &Results{Runs: runs, Summary: []Summary{}, Tuning: []Tuned{}, Warnings: Warnings(runs), Machine: ThisMachine()}
	targets := goal.mark(runs)
	for _, group := range groupBy(pointers(runs), func(r *Run) Case { return r.Case }) {
		results.Summary = append(results.Summary, summariseCase(group, targets[group[0].Problem])...)
	}
	results.Finding = finding(results.Cases())
	return results
}

// Cases splits the summary by case.
func (r *Results) Cases() [][]Summary {
	return groupBy(r.Summary, func(s Summary) Case { return s.Case })
}

// Warnings lists what a reader should know before trusting the runs.
func Warnings(runs []Run) []string {
	warnings, processors, shared := []string{}, map[string]bool{}, false
	var ended []*Run
	for _, run := range pointers(runs) {
		processors[fmt.Sprintf("%s (%s kernels)", run.Machine.Processor, run.Machine.Kernel)] = true
		shared = shared || run.Machine.Jobs > 1
		if run.Stop == optimizers.Diverged || run.Stop == optimizers.Stalled || run.Stop == optimizers.Failed {
			ended = append(ended, run)
		}
	}
	if len(processors) > 1 {
		warnings = append(warnings, "the times come from different processors, so they cannot be compared: "+
			strings.Join(slices.Sorted(maps.Keys(processors)), "; "))
	}
	if shared {
		warnings = append(warnings, "some runs shared their machine with others (--jobs), which disturbs times but no other number")
	}
	for _, group := range groupBy(ended, func(r *Run) [2]string { return [2]string{r.Optimizer, string(r.Stop)} }) {
		text := fmt.Sprintf("%s %s in %s", group[0].Optimizer, group[0].Stop, words.Counted(len(group), "run"))
		if group[0].Error != "" {
			text += ": " + group[0].Error
		}
		warnings = append(warnings, text)
	}
	return warnings
}
