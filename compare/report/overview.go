package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/figure"
)

// overview has a row for each case, with each optimizer's time to target. Many cases are split
// over up to three panels, which share one range of times.
func (p painter) overview(cases [][]compare.Summary) figure.Figure {
	const fewestRows, columns = 6, 3
	shown := first(cases, mostTabled)
	shared, labels := caseLabels(shown)
	title := "Time to target" + shared
	if len(shown) < len(cases) {
		title += fmt.Sprintf(" (first %d of %d cases)", len(shown), len(cases))
	}
	axis := figure.Axis{Label: timeLabel, Log: true, Beyond: "miss"}
	for _, s := range slices.Concat(shown...) {
		axis.Include = append(axis.Include, float64(s.SecondsToTarget.Lower), float64(s.SecondsToTarget.Median), float64(s.SecondsToTarget.Upper))
	}
	overview := figure.Figure{Name: "overview", Columns: columns, Caption: "Time to target in each case: medians over seeds, with quartiles."}
	panels := min((len(shown)+fewestRows-1)/fewestRows, columns)
	for rows := range slices.Chunk(shown, (len(shown)+panels-1)/panels) {
		panel := figure.Panel{Title: title, X: axis, Rows: labels[:len(rows)]}
		for place, name := range p.optimizers {
			series := figure.Series{Name: name, Style: p.styles[name], Shape: figure.Dots}
			for row, summaries := range rows {
				if i := slices.IndexFunc(summaries, func(s compare.Summary) bool { return s.Optimizer == name }); i >= 0 {
					point := spreadPoint(0, summaries[i].SecondsToTarget)
					point.X, point.Y = point.Y, -float64(row)-0.07-0.54*p.offset(place)
					series.Points = append(series.Points, point)
				}
			}
			panel.Series = append(panel.Series, series)
		}
		overview.Panels, labels = append(overview.Panels, panel), labels[len(rows):]
	}
	return overview
}

// caseLabels names each case by its number and by what sets it apart, and says what all share.
func caseLabels(cases [][]compare.Summary) (shared string, labels []string) {
	traits := make([][]string, len(cases))
	for _, trait := range []func(compare.Case) string{
		func(c compare.Case) string { return string(c.Rules) + c.Data }, // one of them is empty
		func(c compare.Case) string { return fmt.Sprint("L = ", c.Length) },
		func(c compare.Case) string { return fmt.Sprint("N = ", c.Samples) },
		func(c compare.Case) string { return fmt.Sprint("D = ", c.Bond) },
		func(c compare.Case) string { return c.Start + " start" },
	} {
		common := trait(cases[0][0].Case)
		if !slices.ContainsFunc(cases, func(s []compare.Summary) bool { return trait(s[0].Case) != common }) {
			shared += ", " + common
			continue
		}
		for i, summaries := range cases {
			traits[i] = append(traits[i], trait(summaries[0].Case))
		}
	}
	for i := range cases {
		labels = append(labels, fmt.Sprintf("%d. %s", i+1, strings.Join(traits[i], ", ")))
	}
	return shared, labels
}
