package report

import (
	"maps"
	"slices"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/pca/measure"
)

const timeLabel = "seconds inside steps"

// painter draws the cases of one comparison, with one style for each optimizer throughout.
type painter struct {
	runs       []compare.Run
	optimizers []string
	styles     map[string]figure.Style
}

func newPainter(results *compare.Results, optimizers []string) painter {
	optimizers = first(optimizers, mostOptimizers)
	return painter{results.Runs, optimizers, figure.Optimizers(optimizers)}
}

// casePlots holds the runs of one case, by optimizer.
type casePlots struct {
	painter
	compare.Case
	target compare.Target
	groups map[string][]*compare.Run
	// labels names each measure on an axis.
	labels map[string]string
}

func (p painter) figures(prefix string, summaries []compare.Summary) (figures []figure.Figure) {
	c, target := summaries[0].Case, summaries[0].Target
	plots := casePlots{p, c, target, map[string][]*compare.Run{}, map[string]string{"epsilon_expected": "epsilon_expected"}}
	hasEpsilon, loss := false, "loss"
	for i := range p.runs {
		if run := &p.runs[i]; run.Case == c {
			plots.groups[run.Optimizer] = append(plots.groups[run.Optimizer], run)
			if plots.labels["held_out_loss"] = withUnit("held-out loss", c.Objective); run.Probe.Floored {
				plots.labels["held_out_loss"] = "held-out likelihood (nats per cell)"
			}
			hasEpsilon = hasEpsilon || len(run.History) > 0 && run.History[0].EpsilonExpected.Exists()
		}
	}
	// Where the truth is unknown or no row follows one rule, the error is the held-out loss.
	errorMeasure := "held_out_loss"
	if hasEpsilon {
		if errorMeasure = "epsilon_expected"; target.Measure == "held_out_loss" {
			loss = target.Measure
		}
	}
	add := func(name, caption string, panels ...figure.Panel) {
		for i := range panels {
			panels[i].Title = c.String()
		}
		figures = append(figures, figure.Figure{Name: prefix + name, Caption: caption, Panels: panels})
	}
	const bands = " Lines are medians over seeds, and bands are quartiles."
	add("error-time", "Error against time."+bands, plots.progress(errorMeasure, timeLabel, seconds))
	add("loss-time", "Loss against time. A run that has ended keeps its last value.", plots.losses(summaries, loss, timeLabel, seconds)...)
	add("solved", "The share of runs that had reached the target.", plots.solved())
	add("error-steps", "Error against steps. A step is one sweep there and back, or one update.", plots.progress(errorMeasure, "steps", steps))
	add("loss-steps", "Loss against steps. A curve stops where most runs have diverged or failed.", plots.losses(summaries, loss, "steps", steps)...)
	if hasEpsilon {
		add("probabilities", "Learned rule probabilities against the true ones: medians with quartiles.", plots.probabilities())
	}
	return figures
}

func (p casePlots) series(shape figure.Shape, points func(place int, runs []*compare.Run) []figure.Point) (series []figure.Series) {
	for i, name := range p.optimizers {
		if runs := p.groups[name]; len(runs) > 0 {
			series = append(series, figure.Series{Name: name, Style: p.styles[name], Shape: shape, Points: points(i, runs)})
		}
	}
	return series
}

func withUnit(label string, loss graph.Loss) string {
	if unit := loss.Definition().Unit; unit != "" {
		return label + " (" + unit + ")"
	}
	return label
}

// losses has a panel for each kind of training loss, or one for the held-out loss.
func (p casePlots) losses(summaries []compare.Summary, measured, label string, along clock) (panels []figure.Panel) {
	if measured != "loss" {
		return []figure.Panel{p.progress(measured, label, along)}
	}
	for _, loss := range minimised(summaries) {
		own := p
		own.groups, own.labels = maps.Clone(p.groups), map[string]string{measured: withUnit("training "+lossName(loss, summaries), loss)}
		maps.DeleteFunc(own.groups, func(_ string, runs []*compare.Run) bool { return loss != "" && runs[0].Minimised() != loss })
		panels = append(panels, own.progress(measured, label, along))
	}
	return panels
}

func (p casePlots) progress(measured, label string, along clock) figure.Panel {
	panel := figure.Panel{X: figure.Axis{Label: label, Log: true}, Y: figure.Axis{Label: p.labels[measured], Log: true, Ceiling: 10}}
	panel.Series = p.series(figure.Stairs, func(_ int, runs []*compare.Run) []figure.Point {
		return curve(runs, along, compare.Target{Measure: measured})
	})
	// The axis ends at ten times the start's value, so that a diverging run leaves the plot.
	low, high := 10.0, 0.0
	for _, series := range panel.Series {
		for i, point := range series.Points {
			if measure.Value(point.Y).Exists() {
				if low, high = min(low, point.Y), max(high, point.Y); i == 0 {
					panel.Y.Ceiling = max(panel.Y.Ceiling, 10*point.Y)
				}
			}
		}
	}
	panel.Y.Log = high > 4*low && low >= 0
	if p.target.Measure == measured && p.target.Value.Exists() {
		panel.Levels = []figure.Level{{Name: "target", Style: figure.Guide, Y: float64(p.target.Value)}}
	}
	return panel
}

func (p casePlots) solved() figure.Panel {
	return figure.Panel{
		X:      figure.Axis{Label: timeLabel, Log: true},
		Y:      figure.Axis{Label: "share of runs solved", Max: 1, Ticks: figure.Numbered(0, 0.25, 0.5, 0.75, 1)},
		Series: p.series(figure.Stairs, func(_ int, runs []*compare.Run) []figure.Point { return solved(runs) }),
	}
}

// offset spreads the optimizers over a width of 1, around 0.
func (p painter) offset(place int) float64 {
	return (float64(place)+0.5)/float64(len(p.optimizers)) - 0.5
}

// probabilities has a place for each rule, and a last one for outputs that follow none.
func (p casePlots) probabilities() figure.Panel {
	truth, _ := p.Truth()
	rules := len(truth.Mixture)
	panel := figure.Panel{
		X: figure.Axis{Label: "rule", Min: -0.5, Max: float64(rules) + 0.5},
		Y: figure.Axis{Label: "probability", Max: 1, Ticks: figure.Numbered(0, 0.25, 0.5, 0.75, 1)},
	}
	for i := range rules + 1 {
		x := float64(i)
		name, level := "none", figure.Level{Name: "true", Style: figure.Guide, From: x - 0.42, To: x + 0.42}
		if i < rules {
			name, level.Name, level.Y = truth.Mixture[i].Pattern.String(), "", truth.Mixture[i].Probability
		}
		panel.X.Ticks, panel.Levels = append(panel.X.Ticks, figure.Tick{Value: x, Label: name}), append(panel.Levels, level)
	}
	panel.Series = p.series(figure.Dots, func(place int, runs []*compare.Run) (points []figure.Point) {
		runs = slices.DeleteFunc(slices.Clone(runs), func(r *compare.Run) bool { return r.Probabilities == nil })
		for i, tick := range panel.X.Ticks {
			var shares []measure.Value
			for _, run := range runs {
				if shares = append(shares, run.None); i < rules {
					shares[len(shares)-1] = run.Probabilities[tick.Label]
				}
			}
			points = append(points, spreadPoint(tick.Value+0.7*p.offset(place), compare.SpreadOf(shares)))
		}
		return points
	})
	return panel
}
