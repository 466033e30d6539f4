package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	titleSize = 10.5
	keyWidth  = 24
)

// entry is a series or a level in the legend.
type entry struct {
	Series
	level bool
	left  vg.Length
	line  int
}

// legend lets the entries flow over as many lines as they need.
func (p Panel) legend() (entries []entry, lines int) {
	for _, series := range p.Series {
		entries = append(entries, entry{Series: series})
	}
	for _, level := range p.Levels {
		if level.Name != "" {
			entries = append(entries, entry{Series: Series{Name: level.Name, Style: level.Style}, level: true})
		}
	}
	const room = panelWidth - 2*margin
	left := vg.Length(math.Inf(1))
	for i := range entries {
		e := &entries[i]
		e.Name = fitted(e.Name, lettering(9), room-keyWidth)
		width := keyWidth + lettering(9).Width(e.Name)
		if left+width > room {
			left, lines = 0, lines+1
		}
		e.left, e.line, left = left, lines-1, left+width+9
	}
	return entries, lines
}

func (p Panel) plotHeight() vg.Length {
	switch {
	case p.Rows != nil:
		return vg.Length(40 + len(p.Rows)*(18+5*len(p.Series)))
	case p.Picture != nil:
		return 1.4 * plotHeight
	}
	return plotHeight
}

func (p Panel) height() vg.Length {
	_, lines := p.legend()
	return p.plotHeight() + lineHeight*vg.Length(lines+len(wrap(p.Title, lettering(titleSize)))) + 3*margin
}

func (p Panel) draw(c draw.Canvas) {
	c = draw.Crop(c, margin, -margin, margin, -margin)
	for _, line := range wrap(p.Title, lettering(titleSize)) {
		c.FillText(lettering(titleSize), vg.Point{X: c.Min.X, Y: c.Max.Y - lineHeight/2}, line)
		c.Max.Y -= lineHeight
	}
	c.Max.Y -= margin / 2
	c.Min.Y = c.Max.Y - p.plotHeight()
	p.plot().Draw(c)

	entries, _ := p.legend()
	for _, e := range entries {
		x, y := c.Min.X+e.left, c.Min.Y-margin/2-lineHeight*(vg.Length(e.line)+0.5)
		if e.level {
			c.StrokeLine2(e.Style.line(levelWidth), x, y, x+keyWidth-4, y)
		} else if c.DrawGlyphNoClip(e.Style.marker(), vg.Point{X: x + keyWidth/2 - 2, Y: y}); e.Shape != Dots {
			c.StrokeLine2(e.Style.line(seriesWidth), x, y, x+keyWidth-4, y)
		}
		c.FillText(lettering(9), vg.Point{X: x + keyWidth, Y: y + 1}, e.Name)
	}
}

func (p Panel) plot() *plot.Plot {
	m, axes := marks{Panel: p}, plot.New()
	m.x, m.y = p.scales()
	m.x.apply(&axes.X)
	m.y.apply(&axes.Y)
	faint := color.Gray{Y: 232}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = faint, faint
	if p.Rows != nil {
		axes.HideY()
	}
	if axes.BackgroundColor = nil; p.Picture != nil {
		axes.X.Min, axes.X.Max, axes.Y.Min, axes.Y.Max = p.X.Min, p.X.Max, p.Y.Min, p.Y.Max
		axes.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	}
	axes.Add(grid, m)
	return axes
}

func (p Panel) scales() (x, y scale) {
	var xs, ys []float64
	ranges := &ys
	if p.Rows != nil {
		ranges = &xs
	}
	for _, series := range p.Series {
		for _, point := range series.Points {
			xs, ys = append(xs, point.X), append(ys, point.Y)
			*ranges = append(*ranges, point.Low, point.High)
		}
	}
	for _, level := range p.Levels {
		ys = append(ys, level.Y)
	}
	if x, y = p.X.fit(xs), p.Y.fit(ys); p.Rows != nil {
		y.from, y.to = 0.6-float64(len(p.Rows)), 0.6
	}
	return x, y
}
