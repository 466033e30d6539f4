package report

import (
	"iter"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/files/sheet"
)

// caseColumns names the fields of caseFields.
const caseColumns = "optimizer rules length samples bond start data"

func caseFields(optimizer string, c compare.Case) []any {
	return []any{optimizer, c.Rules, c.Length, c.Samples, c.Bond, c.Start, c.Data}
}

func writeSheets(dir string, results *compare.Results) error {
	sheets := map[string]func(*compare.Results) (string, iter.Seq[[]any]){"summary.csv": summaryRows, "runs.csv": runRows, "history.csv": historyRows}
	if len(results.Tuning) > 0 {
		sheets["tuning.csv"] = trialRows
	}
	for name, list := range sheets {
		header, rows := list(results)
		if err := sheet.Save(filepath.Join(dir, name), strings.Fields(header), rows); err != nil {
			return err
		}
	}
	return nil
}

// spreadNames are the measures that a summary has a median and quartiles of, in the order of spreads.
const spreadNames = "seconds_to_target steps_to_target passes_to_target setup_seconds loss held_out_loss epsilon_expected"

func spreads(s compare.Summary) []compare.Spread {
	return []compare.Spread{s.SecondsToTarget, s.StepsToTarget, s.PassesToTarget, s.SetupSeconds, s.Loss, s.HeldOutLoss, s.EpsilonExpected}
}

func summaryRows(results *compare.Results) (string, iter.Seq[[]any]) {
	header := caseColumns + " objective ridge boundary per_cell repeats settings minimised target_measure target runs reached"
	for _, name := range strings.Fields(spreadNames) {
		header += " " + name + " " + name + "_q1 " + name + "_q3"
	}
	scores := map[string]any{}
	for _, s := range results.Scores {
		scores[s.Optimizer] = s.Score
	}
	return header + " against ratio ratio_at_least ratio_low ratio_high clear score", func(yield func([]any) bool) {
		for _, s := range results.Summary {
			row := append(caseFields(s.Optimizer, s.Case), s.Objective, s.Ridge, s.Boundary, s.PerCell, s.Repeats, s.Settings, s.Minimised, s.Target.Measure, s.Target.Value, s.Runs, s.Reached)
			for _, spread := range spreads(s) {
				row = append(row, spread.Median, spread.Lower, spread.Upper)
			}
			ratio := make([]any, 6)
			if r := s.Ratio; r != nil {
				ratio = []any{r.Against, r.Value, r.AtLeast, r.Low, r.High, r.Clear}
			}
			if !yield(append(append(row, ratio...), scores[s.Optimizer])) {
				return
			}
		}
	}
}

// runRows has a column of learned probabilities for each rule of any case, such as p_18.
func runRows(results *compare.Results) (string, iter.Seq[[]any]) {
	targets, named := map[compare.Case]compare.Target{}, map[string]bool{}
	for _, s := range results.Summary {
		targets[s.Case] = s.Target
		for rule := range s.Probabilities {
			named[rule] = true
		}
	}
	header := caseColumns + ` seed steps seconds loss epsilon_expected steps_to_target seconds_to_target stop
		reached passes_to_target target_measure target passes setup_seconds held_out_loss error
		settings objective ridge boundary per_cell repeats budget_steps budget_seconds tolerance
		host processor kernel threads jobs version go run p_none`
	rules := slices.Sorted(maps.Keys(named))
	for _, rule := range rules {
		header += " p_" + rule
	}
	return header + " minimised build plugin exchanges exchange_seconds", func(yield func([]any) bool) {
		for _, r := range results.Runs {
			m, target := r.Machine, targets[r.Case]
			row := append(caseFields(r.Optimizer, r.Case),
				r.Seed, r.Steps, r.Seconds, r.Loss, r.EpsilonExpected, r.StepsToTarget, r.SecondsToTarget, r.Stop,
				r.Reached(), r.PassesToTarget, target.Measure, target.Value, r.Passes, r.SetupSeconds, r.HeldOutLoss, r.Error,
				r.Settings, r.Objective, r.Ridge, r.Boundary, r.PerCell, r.Repeats, max(r.Budget.Steps, 0), r.Budget.Seconds, r.Budget.Tolerance,
				m.Host, m.Processor, m.Kernel, m.Threads, m.Jobs, m.Version, m.Go, r.Key(), r.None)
			for _, rule := range rules {
				if share, found := r.Probabilities[rule]; found {
					row = append(row, share)
				} else {
					row = append(row, nil)
				}
			}
			plugin := make([]any, 3)
			if p := r.Plugin; p != nil {
				plugin = []any{p.Digest, p.Count, p.Seconds}
			}
			if !yield(append(append(row, r.Minimised(), m.Build), plugin...)) {
				return
			}
		}
	}
}

func historyRows(results *compare.Results) (string, iter.Seq[[]any]) {
	return caseColumns + " seed run step seconds passes loss held_out_loss epsilon_expected minimised ridge", func(yield func([]any) bool) {
		for _, r := range results.Runs {
			run := slices.Grow(append(caseFields(r.Optimizer, r.Case), r.Seed, r.Key()), 8)
			for _, m := range r.Measurements() {
				if !yield(append(run, m.Step, m.Seconds, m.Passes, m.Loss, m.HeldOutLoss, m.EpsilonExpected, r.Minimised(), r.Ridge)) {
					return
				}
			}
		}
	}
}

func trialRows(results *compare.Results) (string, iter.Seq[[]any]) {
	return caseColumns + " rank settings chosen seeds misses cost final ridge", func(yield func([]any) bool) {
		for _, tuned := range results.Tuning {
			for i, t := range tuned.Trials {
				if !yield(append(caseFields(tuned.Optimizer, tuned.Case), i+1, t.Settings, t.Settings == tuned.Chosen, len(tuned.Seeds), t.Misses, t.Cost, t.Final, tuned.Ridge)) {
					return
				}
			}
		}
	}
}
