package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/internal/display/page"
	"github.com/pca-ad/pca-ad/pca/measure"
)

const tableKey = "Numbers are medians over seeds, and a miss counts as infinitely slow. " +
	"Seconds are spent inside steps, without set-up or measuring. A pass reads the data once."

// Table writes the finding, the ranking, and then for each case how fast each optimizer reached the
// target and where it ended. Of many cases, it gives a line each. It leaves
// the warnings to the caller.
func Table(w io.Writer, results *compare.Results) error {
	var text strings.Builder
	width := page.WidthOf(w)
	text.WriteString(width.Wrap("", results.Finding))
	c, keys := newCatalogue(results), keyOf(results)
	if len(results.Scores) > 0 {
		ranking := scoreTable(results)
		text.WriteString("\n" + width.Wrap("", ranking.Caption) + "\n" + width.Table("  ", ranking))
		keys += " " + scoreKey
	}
	if len(c.cases) > mostOnOnePage {
		text.WriteString("\n" + width.Table("  ", c.caseTable()))
		keys += " Every case's own tables are in --json, and in the report that -o writes."
	}
	for i := 0; i < len(c.cases) && len(c.cases) <= mostOnOnePage; i++ {
		summaries := c.cases[i]
		text.WriteString("\n" + width.Wrap("", c.heading(i)))
		text.WriteString(width.Wrap("", "Target: "+summaries[0].Target.String()))
		text.WriteString("\n" + width.Table("  ", speedTable(summaries)) + "\n" + width.Table("  ", endTable(summaries)))
		if tuned := tuningTable(results, summaries[0].Case); len(tuned.Rows) > 0 {
			text.WriteString("\n" + width.Table("  ", tuned))
		}
	}
	if len(c.cases) > 0 {
		text.WriteString("\n" + width.Wrap("", keys))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// caseTable has a line for each of the first cases, with its fastest optimizer.
func (c catalogue) caseTable() page.Table {
	table := page.Table{Head: []string{"case", "fastest", "seconds", "solved by"}, Class: "cases"}
	_, labels := c.labels(mostTabled)
	for i, label := range labels {
		best, solvers := compare.Summary{Optimizer: "none", SecondsToTarget: compare.Spread{Median: measure.Missing()}}, 0
		for _, s := range c.cases[i] {
			if !s.SecondsToTarget.Median.Exists() {
				continue
			}
			if solvers++; !(best.SecondsToTarget.Median <= s.SecondsToTarget.Median) {
				best = s
			}
		}
		table.Rows = append(table.Rows, []string{label, best.Optimizer, page.Number(best.SecondsToTarget.Median, 3), fmt.Sprintf("%d of %d", solvers, len(c.cases[i]))})
	}
	return table
}

func (c catalogue) captionedSpeed(i int) page.Table {
	table := speedTable(c.cases[i])
	table.Caption = fmt.Sprintf("%s. Target: %s", c.heading(i), c.cases[i][0].Target)
	return table
}

func speedTable(summaries []compare.Summary) page.Table {
	table := page.Table{Head: []string{"optimizer", "reached", "seconds (quartiles)", "steps", "passes", "time / fastest (95% interval)"}}
	for _, s := range summaries {
		seconds, steps, passes := "missed", "-", "-"
		if time := s.SecondsToTarget; time.Median.Exists() {
			seconds = fmt.Sprintf("%s (%s to %s)", page.Number(time.Median, 3), page.Number(time.Lower, 3), numberOr(time.Upper, 3, "miss"))
			steps, passes = page.Number(s.StepsToTarget.Median, 4), page.Number(s.PassesToTarget.Median, 3)
		} else if s.Reached > 0 {
			seconds = fmt.Sprintf("missed in %d of %d", s.Runs-s.Reached, s.Runs)
		}
		table.Rows = append(table.Rows, []string{
			s.Optimizer, fmt.Sprintf("%d of %d", s.Reached, s.Runs), seconds, steps, passes, ratioText(s, summaries),
		})
	}
	if anyExchange(summaries) {
		const beside = 3 // the seconds
		table.Head = slices.Insert(table.Head, beside, "exchange (share)")
		for i, s := range summaries {
			table.Rows[i] = slices.Insert(table.Rows[i], beside, exchangeText(s.Exchange))
		}
	}
	return table
}

func exchangeText(e *compare.Exchange) string {
	if e == nil {
		return "-"
	}
	return fmt.Sprintf("%s ms (%.0f%%)", page.Number(1000*e.Seconds, 2), 100*e.Share)
}

func anyExchange(summaries []compare.Summary) bool {
	return slices.ContainsFunc(summaries, func(s compare.Summary) bool { return s.Exchange != nil })
}

// keyOf explains the tables of the results.
func keyOf(results *compare.Results) string {
	if anyExchange(results.Summary) {
		return tableKey + " An exchange takes the parameters to a plug-in and back, and the share is that of its seconds which they take."
	}
	return tableKey
}

func numberOr(value measure.Value, digits int, otherwise string) string {
	if !value.Exists() {
		return otherwise
	}
	return page.Number(value, digits)
}

func ratioText(s compare.Summary, summaries []compare.Summary) string {
	r := s.Ratio
	switch {
	case r == nil && s.SecondsToTarget.Median == 0:
		return "the start met the target"
	case r == nil && slices.ContainsFunc(summaries, func(o compare.Summary) bool { return o.Ratio != nil && o.Ratio.Against == s.Optimizer }):
		return "fastest"
	case r == nil || !r.Value.Exists() && !r.AtLeast.Exists():
		return "-"
	case !r.Value.Exists():
		return "at least " + page.Number(r.AtLeast, 2)
	case r.TooFewSeeds:
		return page.Number(r.Value, 2) + " (too few seeds to tell)"
	}
	text := fmt.Sprintf("%s (%s to %s)", page.Number(r.Value, 2), numberOr(r.Low, 2, "infinity"), numberOr(r.High, 2, "infinity"))
	if !r.Clear {
		text += ", within the noise"
	}
	return text
}

// minimised lists the losses that a case's optimizers minimise.
func minimised(summaries []compare.Summary) (losses []graph.Loss) {
	for _, s := range summaries {
		if !slices.Contains(losses, s.Minimised) {
			losses = append(losses, s.Minimised)
		}
	}
	return losses
}

// lossName says which loss is meant, unless the case's own is the only one.
func lossName(loss graph.Loss, summaries []compare.Summary) string {
	if loss == "" || slices.Equal(minimised(summaries), []graph.Loss{summaries[0].Objective}) {
		return "loss"
	}
	return string(loss) + " loss"
}

// endTable leaves out the columns that the case does not measure.
func endTable(summaries []compare.Summary) page.Table {
	heldOut := slices.ContainsFunc(summaries, func(s compare.Summary) bool { return s.HeldOutLoss.Lower.Exists() })
	known := slices.ContainsFunc(summaries, func(s compare.Summary) bool { return len(s.Probabilities) > 0 })
	table, losses := page.Table{Head: []string{"optimizer", "set-up seconds"}}, minimised(summaries)
	for _, loss := range losses {
		table.Head = append(table.Head, "final "+lossName(loss, summaries))
	}
	if heldOut {
		table.Head = append(table.Head, "held-out loss")
	}
	if known {
		table.Head = append(table.Head, "epsilon_expected", "learned probabilities")
	}
	table.Head = append(table.Head, "stopped by")
	for _, s := range summaries {
		row := []string{s.Optimizer, page.Number(s.SetupSeconds.Median, 2)}
		for _, loss := range losses {
			if row = append(row, "-"); loss == s.Minimised {
				row[len(row)-1] = page.Number(s.Loss.Median, 4)
			}
		}
		if heldOut {
			row = append(row, page.Number(s.HeldOutLoss.Median, 4))
		}
		if known {
			row = append(row, page.Number(s.EpsilonExpected.Median, 2), probabilities(s))
		}
		var stops []string
		for _, stop := range slices.Sorted(maps.Keys(s.Stops)) {
			stops = append(stops, fmt.Sprintf("%s (%d)", stop, s.Stops[stop]))
		}
		table.Rows = append(table.Rows, append(row, strings.Join(stops, ", ")))
	}
	return table
}

func probabilities(s compare.Summary) string {
	if len(s.Probabilities) == 0 {
		return "-"
	}
	var parts []string
	truth, _ := s.Truth()
	for _, rule := range truth.Mixture {
		parts = append(parts, fmt.Sprintf("%s:%.3f", rule.Pattern, s.Probabilities[rule.Pattern.String()]))
	}
	return strings.Join(parts, " ")
}
