package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	seriesWidth = 1.5
	levelWidth  = 0.7
	bandAlpha   = 45
)

// marks is the plotter of all that lies within a panel's axes.
type marks struct {
	Panel
	x, y scale
	c    draw.Canvas
}

// at turns two places into a point of the canvas.
func (m marks) at(x, y float64) vg.Point {
	return vg.Point{X: m.c.X((x - m.x.from) / (m.x.to - m.x.from)), Y: m.c.Y((y - m.y.from) / (m.y.to - m.y.from))}
}

func (m marks) Plot(c draw.Canvas, _ *plot.Plot) {
	if m.c = c; m.Picture != nil {
		c.DrawImage(c.Rectangle, m.Picture)
		c.StrokeLines(Style{}.line(0.5), []vg.Point{c.Min, {X: c.Min.X, Y: c.Max.Y}, c.Max, {X: c.Max.X, Y: c.Min.Y}, c.Min})
	}
	for i, label := range m.Rows {
		left, right := m.at(m.x.from, 0.6-float64(i)), m.at(m.x.to, 0.6-float64(i))
		c.StrokeLines(Style{Colour: 0xBBBBBB}.line(0.5), []vg.Point{left, right})
		c.FillText(lettering(9), vg.Point{X: left.X + 2, Y: left.Y - 6}, fitted(label, lettering(9), right.X-left.X-2))
	}
	for _, series := range m.Series {
		m.ranges(series)
	}
	for _, level := range m.Levels {
		from, to := m.x.from, m.x.to
		if level.From < level.To {
			from, to = m.x.end(level.From), m.x.end(level.To)
		}
		if y := m.y.place(level.Y); finite(y) {
			c.StrokeLines(level.Style.line(levelWidth), []vg.Point{m.at(from, y), m.at(to, y)})
		}
	}
	for _, series := range m.Series {
		m.values(series)
	}
}

// stretches splits a series where a value is missing, and gives stairs their corners.
func (m marks) stretches(series Series) (stretches [][]Point) {
	gap := true
	for _, p := range series.Points {
		if !finite(m.x.place(p.X)) || !finite(m.y.place(p.Y)) {
			gap = true
			continue
		}
		if gap {
			stretches, gap = append(stretches, nil), false
		}
		last := &stretches[len(stretches)-1]
		if series.Shape == Stairs && len(*last) > 0 {
			corner := (*last)[len(*last)-1]
			corner.X = p.X
			*last = append(*last, corner)
		}
		*last = append(*last, p)
	}
	return stretches
}

func (m marks) ranges(series Series) {
	for _, stretch := range m.stretches(series) {
		var lows, highs []vg.Point
		for _, p := range stretch {
			x, y := m.x.place(p.X), m.y.place(p.Y)
			low, high := m.at(x, m.y.end(p.Low)), m.at(x, m.y.end(p.High))
			if m.Rows != nil {
				low, high = m.at(m.x.end(p.Low), y), m.at(m.x.end(p.High), y)
			}
			if finite(float64(low.X + low.Y + high.X + high.Y)) {
				lows, highs = append(lows, low), append(highs, high)
			}
		}
		switch {
		case slices.Equal(lows, highs):
		case series.Shape == Dots || series.Shape == JoinedDots:
			for i := range lows {
				m.c.StrokeLines(Style{Colour: series.Style.Colour}.line(levelWidth), []vg.Point{lows[i], highs[i]})
			}
		default:
			slices.Reverse(highs)
			m.c.FillPolygon(series.Style.colour(bandAlpha), append(lows, highs...))
		}
	}
}

// waypoints are a few places along a line for its marker. They tell lines apart in grey where
// there are more than dashes can, and are staggered by the pattern.
func (m marks) waypoints(line []vg.Point, style Style) (points []vg.Point) {
	const spacing = 60
	next := vg.Length(6 + style.Pattern*23%spacing)
	for i := 1; i < len(line) && len(m.Series) >= len(dashes); i++ {
		along := line[i].Sub(line[i-1])
		length := vg.Length(math.Hypot(float64(along.X), float64(along.Y)))
		for ; next < length && len(points) < 20; next += spacing {
			points = append(points, line[i-1].Add(along.Scale(next/length)))
		}
		next -= length
	}
	return points
}

func (m marks) values(series Series) {
	for _, stretch := range m.stretches(series) {
		var line []vg.Point
		for _, p := range stretch {
			line = append(line, m.at(m.x.place(p.X), m.y.place(p.Y)))
		}
		if series.Shape != Dots && len(line) > 1 {
			m.c.StrokeLines(series.Style.line(seriesWidth), m.c.ClipLinesY(line)...)
		}
		if series.Shape == Line || series.Shape == Stairs {
			line = append(m.waypoints(line, series.Style), line[len(line)-1])
		}
		for _, point := range line {
			m.c.DrawGlyph(series.Style.marker(), point)
		}
	}
}
