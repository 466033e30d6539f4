package figure

import (
	"cmp"
	"hash/fnv"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style is a colour with a pattern. Patterns differ in both dashes and marker.
type Style struct {
	Colour  uint32 // 0xRRGGBB
	Pattern int
}

// Guide is the style of targets and true values.
var Guide = Style{0x555555, 1}

// palette holds Okabe and Ito's colours without the yellow, then three of Paul Tol's muted ones.
// Both sets were chosen for colour-blind readers.
var palette = []uint32{0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000, 0x882255, 0x332288, 0x999933}

// builtIn lists the optimizers that own the first colours. Others share all but the first reserved ones.
var builtIn = []string{"sweep", "adam", "sgd", "lbfgs", "riemannian", "muon", "soap", "jacobi", "adamw"}

const reserved = 5

// Nth is the style of the nth of some series that are not optimizers.
func Nth(n int) Style { return Style{palette[n%len(palette)], n / len(palette)} }

// Optimizers gives a style to each optimizer, written as in "adam:lr=0.1". The colour depends on
// the name before the colon and on nothing else. Each gets a pattern of its own, for print in grey.
func Optimizers(specs []string) map[string]Style {
	colour := func(spec string) int {
		name, _, _ := strings.Cut(spec, ":")
		name, _, _ = strings.Cut(name, " (")
		if place := slices.Index(builtIn, name); place >= 0 {
			return place
		}
		hash := fnv.New32a()
		_, _ = hash.Write([]byte(name)) // a hash cannot fail
		return reserved + int(hash.Sum32()%uint32(len(palette)-reserved))
	}
	specs = slices.Clone(specs)
	slices.SortFunc(specs, func(a, b string) int { return cmp.Or(colour(a)-colour(b), strings.Compare(a, b)) })
	styles := map[string]Style{}
	for i, spec := range slices.Compact(specs) {
		styles[spec] = Style{palette[colour(spec)], i}
	}
	return styles
}

// The counts of dashes and markers have no common factor, so 60 patterns differ, and the first 12 in their markers.
var (
	dashes  = [][]vg.Length{nil, {5, 2.5}, {1.5, 2}, {7, 2, 1.5, 2}, {11, 3}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{},
		draw.PlusGlyph{}, polygon{4, true}, polygon{3, false}, polygon{4, false}, polygon{3, true},
	}
)

// polygon is a marker that stands on a corner: a diamond, or a triangle upside down.
type polygon struct {
	corners int
	filled  bool
}

func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	var outline []vg.Point
	for i := range p.corners + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(p.corners))
		outline = append(outline, at.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(-cos)}.Scale(1.25*style.Radius)))
	}
	if p.filled {
		c.FillPolygon(style.Color, outline)
	} else {
		c.StrokeLines(draw.LineStyle{Color: style.Color, Width: 0.5}, outline)
	}
}

func (s Style) colour(alpha uint8) color.Color {
	return color.NRGBA{uint8(s.Colour >> 16), uint8(s.Colour >> 8), uint8(s.Colour), alpha}
}

func (s Style) line(width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: s.colour(255), Width: width, Dashes: dashes[s.Pattern%len(dashes)]}
}

func (s Style) marker() draw.GlyphStyle {
	return draw.GlyphStyle{Color: s.colour(255), Radius: 2.6, Shape: markers[s.Pattern%len(markers)]}
}
