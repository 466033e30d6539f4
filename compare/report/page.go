package report

import (
	"fmt"
	"slices"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/display/page"
)

// These keep a page readable, and quick to make, however large the grid.
const (
	mostTabled     = 40 // cases in the tables and the overview
	mostPlotted    = 8  // cases with plots of their own
	mostOptimizers = 12 // in a plot
	mostWarnings   = 12
)

func first[T any](list []T, count int) []T { return slices.Clip(list[:min(count, len(list))]) }

func newPage(results *compare.Results) page.Page {
	document := page.Page{
		Title: "pca-ad: optimizers compared", Lead: results.Finding, Warnings: first(results.Warnings, mostWarnings),
		Command: results.Command, Machines: page.Machines(results.Runs), Files: []string{"runs.csv", "history.csv", "results.json"},
	}
	if more := len(results.Warnings) - mostWarnings; more > 0 {
		document.Warnings = append(document.Warnings, fmt.Sprintf("results.json holds %d more", more))
	}
	if len(results.Tuning) > 0 {
		document.Files = append(document.Files, "tuning.csv")
	}
	cases := results.Cases()
	if len(cases) == 0 {
		return document
	}
	optimizers := optimizerNames(results)
	drawn := newPainter(results, optimizers)
	opening := page.Section{Notes: append([]string{tableKey}, omissions(len(cases), len(optimizers))...)}
	var details []page.Section
	for i, summaries := range first(cases, mostTabled) {
		speed := speedTable(summaries)
		speed.Caption = fmt.Sprintf("%s. Target: %s", heading(i, cases), summaries[0].Target)
		opening.Tables = append(opening.Tables, speed)

		section := page.Section{Heading: "How the runs went", Tables: []page.Table{endTable(summaries)}}
		prefix := ""
		if len(cases) > 1 {
			section.Heading, section.Text = heading(i, cases), []string{compare.Finding(summaries)}
			prefix = fmt.Sprintf("case%02d-", i+1)
		}
		if tuned := tuningTable(results, summaries[0].Case); len(tuned.Rows) > 0 {
			section.Tables = append(section.Tables, tuned)
		}
		if i < mostPlotted {
			section.Figures = drawn.figures(prefix, summaries)
		}
		details = append(details, section)
	}
	if len(cases) > 1 {
		opening.Figures = []figure.Figure{drawn.overview(cases)}
	}
	document.Sections = append([]page.Section{opening}, details...)
	return document
}

// optimizerNames lists the optimizers in the order of their first appearance.
func optimizerNames(results *compare.Results) (names []string) {
	seen := map[string]bool{}
	for _, s := range results.Summary {
		if !seen[s.Optimizer] {
			seen[s.Optimizer], names = true, append(names, s.Optimizer)
		}
	}
	return names
}

func omissions(cases, optimizers int) (notes []string) {
	const rest = " The CSV files and results.json hold them all."
	if cases > mostTabled {
		notes = append(notes, fmt.Sprintf("This page shows the first %d of %d cases."+rest, mostTabled, cases))
	}
	if cases > mostPlotted {
		notes = append(notes, fmt.Sprintf("Only the first %d cases have plots of their own. "+
			"To plot others, run the command again with only those: their runs are kept.", mostPlotted))
	}
	if optimizers > mostOptimizers {
		notes = append(notes, fmt.Sprintf("The plots show the first %d of %d optimizers."+rest, mostOptimizers, optimizers))
	}
	return notes
}
