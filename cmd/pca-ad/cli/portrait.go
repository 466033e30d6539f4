package cli

import (
	"fmt"
	"io"
	"math"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/display/spacetime"
	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/law"
)

// A portrait shows at most so much of an evolution, so that its cells can be told apart.
const portraitSteps, portraitCells = 150, 200

// writePortrait draws the table of chances and an evolution of the model, with the data's beside it if there is any.
func (a *app) writePortrait(path string, m model, r inspectResult, data *dataset.Dataset) error {
	length, panels := m.Length(), []figure.Panel{chancesPanel(r)}
	if m.law != nil {
		length = max(length, portraitCells/2)
	}
	d := a.newDrawer(m)
	s := simulation{automaton.RandomRow(length, random.New(a.seed, "first row")), d.step(random.New(a.seed, "simulate")), min(max(length, 40), portraitSteps)}
	if data != nil && m.law == nil && data.Length() != m.Length() {
		return fmt.Errorf("the model has %d cells, and the data has %d", m.Length(), data.Length())
	}
	title := "the model, from a random row"
	if rows := observed(data, m.law); rows != nil {
		s.first, s.steps, title = rows[0], len(rows)-1, "the model, from the same first row"
		panels = append(panels, evolutionPanel("the data", rows))
	} else if data != nil {
		var inputs, outputs []automaton.Row
		for i := range min(data.Samples(), portraitSteps) {
			sample := i * data.Samples() / min(data.Samples(), portraitSteps)
			first, _ := data.PairsOf(sample)
			inputs, outputs = append(inputs, data.Input(sample)), append(outputs, data.Output(first))
		}
		for i, rows := range [][]automaton.Row{inputs, outputs} {
			panels = append(panels, evolutionPanel("the data's "+[]string{"inputs", "outputs"}[i], rows))
			panels[len(panels)-1].Y.Label = "pair"
		}
	}
	rows, err := s.rows(1, "use shorter rows")
	if a.warnOfGuesses(d); err != nil {
		return err
	}
	panels = append(panels, evolutionPanel(title, rows))
	return a.write(path, func(w io.Writer) error { return figure.Figure{Panels: panels, Columns: len(panels)}.WritePNG(w) })
}

// observed returns the beginning of the data's first evolution, inside any frame that the law left out.
func observed(data *dataset.Dataset, l *law.Law) (rows []automaton.Row) {
	if data == nil || data.Runs() == nil {
		return nil
	}
	run, frame := data.Runs()[0], [4]int{}
	if l != nil && l.Frame[0]+l.Frame[1] < len(run) && l.Frame[2]+l.Frame[3] < data.Length() {
		frame = l.Frame
	}
	run = run[frame[0]:min(len(run)-frame[1], frame[0]+portraitSteps)]
	rows = []automaton.Row{data.InputOf(run[0])}
	for _, pair := range run {
		rows = append(rows, data.Output(pair))
	}
	for i, row := range rows {
		rows[i] = row[frame[2] : len(row)-frame[3]]
	}
	return rows
}

// evolutionPanel shows the middle of the rows.
func evolutionPanel(title string, rows []automaton.Row) figure.Panel {
	width := min(len(rows[0]), portraitCells)
	skipped, shown := (len(rows[0])-width)/2, make([]automaton.Row, len(rows))
	for i, row := range rows {
		shown[i] = row[skipped:][:width]
	}
	return figure.Panel{
		Title: title, Picture: spacetime.Picture(shown, 1+1200/max(width, len(rows))),
		X: figure.Axis{Label: "site", Min: float64(skipped) + 0.5, Max: float64(skipped+width) + 0.5, Ticks: figure.Numbered(skipped+1, skipped+(width+1)/2, skipped+width)},
		Y: figure.Axis{Label: "step", Min: -0.5, Max: float64(len(rows)) - 0.5, Ticks: figure.Numbered(0, (len(rows)-1)/2, len(rows)-1)},
	}
}

// chancesPanel has a law's chances with two standard errors, or the mean and range over a model's sites.
func chancesPanel(r inspectResult) figure.Panel {
	series := figure.Series{Name: "counted, with two standard errors", Shape: figure.Dots, Style: figure.Nth(0)}
	for k, chance := range r.Chances {
		spread := 2 * float64(r.ChanceErrors[k])
		series.Points = append(series.Points, figure.Point{X: float64(k), Y: float64(chance), Low: max(float64(chance)-spread, 0), High: min(float64(chance)+spread, 1)})
	}
	for k := 0; k < 8 && r.Chances == nil; k++ {
		point := figure.Point{X: float64(k), Low: math.Inf(1), High: math.Inf(-1)}
		for _, site := range r.Table {
			point.Y, point.Low, point.High = point.Y+float64(site[k])/float64(len(r.Table)), min(point.Low, float64(site[k])), max(point.High, float64(site[k]))
		}
		if series.Name = "mean and range over the sites"; len(r.Table) == 0 {
			point.Y = math.NaN()
		}
		series.Points = append(series.Points, point)
	}
	count := len(series.Points)
	x := figure.Axis{Label: "neighbourhood", Min: -0.5, Max: float64(count) - 0.5}
	for k := 0; k < count; k += map[bool]int{true: 1, false: count / 4}[count <= 8] {
		x.Ticks = append(x.Ticks, figure.Tick{Value: float64(k), Label: neighbourhoodText(k, count)})
	}
	return figure.Panel{Title: "the table of chances", X: x, Y: figure.Axis{Label: "chance of a 1", Min: -0.04, Max: 1.04}, Series: []figure.Series{series}}
}
