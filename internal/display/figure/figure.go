// Package figure draws plots through gonum/plot, as SVG, PNG and PDF. Any numbers can be drawn:
// missing values leave gaps, and zero has a place of its own on a logarithmic axis.
package figure

import (
	"image"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A panel is about one column of a journal wide, and stays legible at a phone's width.
const (
	panelWidth = 300
	plotHeight = 205
	margin     = 6
)

// Figure is panels that share a file. A page lays them out afresh to fit its width.
type Figure struct {
	Name    string // of its files, without the extension
	Caption string
	Columns int // in a file; 0 is 1
	Panels  []Panel
}

// Panel is one pair of axes, with a title above and a legend below.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	Levels []Level
	// Rows turns the y axis into labelled rows, with row i at y = -i.
	Rows []string
	// Picture is stretched over the axes' Min and Max. Its first line is at the top, at Y.Min.
	Picture image.Image
}

// Shape says how a series joins its points.
type Shape int

// The shapes. Lines and stairs show their ranges as a band, and the others as bars.
const (
	Line   Shape = iota
	Stairs       // a value holds until the next
	Dots
	JoinedDots
)

// Series is one entry of the legend.
type Series struct {
	Name   string
	Style  Style
	Shape  Shape
	Points []Point
}

// Point is a value with its range, which lies along y, or along x in a panel with Rows.
// NaN is missing. An infinite end of a range runs to the panel's edge.
type Point struct{ X, Y, Low, High float64 }

// Level is a thin horizontal line, across the panel unless From is below To.
// Only one with a name is in the legend.
type Level struct {
	Name     string
	Style    Style
	Y        float64
	From, To float64
}

func (f Figure) columns() int { return max(min(f.Columns, len(f.Panels)), 1) }

// rowHeights gives each row of panels the height of its tallest.
func (f Figure) rowHeights() (heights []vg.Length, total vg.Length) {
	for i, panel := range f.Panels {
		if i%f.columns() == 0 {
			heights = append(heights, 0)
		}
		heights[len(heights)-1] = max(heights[len(heights)-1], panel.height())
	}
	for _, height := range heights {
		total += height
	}
	return heights, total
}

func (f Figure) size() (width, height vg.Length) {
	_, height = f.rowHeights()
	return vg.Length(panelWidth * f.columns()), height
}

func (f Figure) draw(target vg.CanvasSizer) {
	c := draw.New(target)
	heights, top := f.rowHeights()
	for i, panel := range f.Panels {
		if i > 0 && i%f.columns() == 0 {
			top -= heights[i/f.columns()-1]
		}
		left := vg.Length(panelWidth * (i % f.columns()))
		c.Rectangle = vg.Rectangle{Min: vg.Point{X: left, Y: top - panel.height()}, Max: vg.Point{X: left + panelWidth, Y: top}}
		panel.draw(c)
	}
}
