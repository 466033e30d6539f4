package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgCanvas fixes the width of each text, so that the layout holds in whatever font a reader has.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, line string) {
	c.widths = append(c.widths, face.Width(line))
	c.Canvas.FillString(face, at, line)
}

// element returns the drawing as an svg element. Its text is escaped, so that holds no quote or
// bracket for the replacements to match.
func (c *svgCanvas) element() string {
	var file bytes.Buffer
	_, _ = c.WriteTo(&file) // writing to memory cannot fail
	_, element, _ := strings.Cut(file.String(), "<svg")
	parts := strings.Split(strings.NewReplacer(
		`"font-family:Liberation Sans`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif`,
		`<image `, `<image preserveAspectRatio="none" `,
		`"data:image/jpg`, `"data:image/png`, // gonum mislabels its pictures
	).Replace(element), "<text ")
	for i, width := range c.widths {
		parts[i+1] = fmt.Sprintf(`textLength="%.2f" lengthAdjust="spacingAndGlyphs" %s`, width, parts[i+1])
	}
	return "<svg" + strings.Join(parts, "<text ")
}

// pdfCanvas draws text as shapes. The PDF canvas's own text garbles all but ASCII, and embeds a
// whole font in every file.
type pdfCanvas struct{ *vgpdf.Canvas }

// SetColor hands over the channels as they are: the PDF canvas takes premultiplied ones for plain
// ones, which would turn the bands grey.
func (c pdfCanvas) SetColor(colour color.Color) {
	if plain, translucent := colour.(color.NRGBA); translucent {
		colour = color.RGBA(plain)
	}
	c.Canvas.SetColor(colour)
}

// DrawImage mirrors the picture, which the PDF canvas would draw upside down.
func (c pdfCanvas) DrawImage(place vg.Rectangle, picture image.Image) {
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: place.Min.Y + place.Max.Y})
	c.Scale(1, -1)
	c.Canvas.DrawImage(place, picture)
}

func (c pdfCanvas) FillString(face font.Face, at vg.Point, line string) {
	var buffer sfnt.Buffer
	var path vg.Path
	var pen vg.Point
	em := face.Face.UnitsPerEm()
	unit := face.Font.Size / vg.Length(em)
	point := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + vg.Length(p.X)*unit, Y: at.Y - vg.Length(p.Y)*unit}
	}
	for _, r := range line {
		// A letter that the font lacks has index 0, which is an empty box.
		index, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, index, fixed.Int26_6(em), nil)
		for _, segment := range segments {
			to := point(segment.Args[0])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(to)
			case sfnt.SegmentOpQuadTo: // TrueType has no cubic curves, and PDF has no others
				control := to.Scale(2.0 / 3)
				to = point(segment.Args[1])
				path.CubeTo(pen.Scale(1.0/3).Add(control), to.Scale(1.0/3).Add(control), to)
			default:
				path.Line(to)
			}
			pen = to
		}
		at.X += face.Width(string(r))
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
