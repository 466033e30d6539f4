package report

import (
	"fmt"
	"slices"
	"sort"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/display/page"
)

const scoreKey = "For each case and seed, an optimizer that takes r times as long as the best earns max(0, 1 - log10(r) / 3), " +
	"and a miss earns 0. The score is the mean: the area under the performance profile."

func scoreTable(results *compare.Results) page.Table {
	table := page.Table{Caption: "Ranking", Head: []string{"optimizer", "score", "solved"}}
	if results.Suite != nil {
		table.Caption += " on " + results.Suite.String()
	}
	for _, s := range results.Scores {
		table.Rows = append(table.Rows, []string{s.Optimizer, fmt.Sprintf("%.3f", s.Score), fmt.Sprintf("%d of %d", s.Solved, s.Of)})
	}
	return table
}

// profile is Dolan and Moré's performance profile, with the legend in the order of the scores.
func (p painter) profile(scores []compare.Score) figure.Figure {
	panel := figure.Panel{
		Title: fmt.Sprintf("Performance profile over %d cases", len(p.cases)),
		X:     figure.Axis{Label: "time to target, over the best optimizer's", Log: true, Min: 1, Max: compare.ScoredRatio},
		Y:     shareAxis("share of runs solved"),
	}
	for _, s := range scores {
		if !slices.Contains(p.optimizers, s.Optimizer) {
			continue
		}
		series := figure.Series{Name: s.Optimizer, Style: p.styles[s.Optimizer], Shape: figure.Stairs}
		within := s.Ratios[:sort.SearchFloat64s(s.Ratios, compare.ScoredRatio)]
		series.Points = shares(within, s.Of, 1, compare.ScoredRatio)
		panel.Series = append(panel.Series, series)
	}
	return figure.Figure{Name: "profile", Panels: []figure.Panel{panel}, Caption: "The share of all pairs of case and seed that each optimizer solves within a factor of the best time."}
}
