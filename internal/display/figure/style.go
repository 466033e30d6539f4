package figure

import (
	"hash/fnv"
	"image/color"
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

// builtIn lists the optimizers that own the first colours.
var builtIn = []string{"sweep", "adam", "sgd", "lbfgs", "riemannian"}

// Nth is the style of the nth of some series that are not optimizers.
func Nth(n int) Style { return Style{palette[n%len(palette)], n / len(palette)} }

// Optimizers gives a style to each optimizer, written as in "adam:lr=0.1". The colour depends on
// the name before the colon and on nothing else. Those that share a colour get different patterns.
func Optimizers(specs []string) map[string]Style {
	styles, used := map[string]Style{}, map[uint32]int{}
	for _, spec := range slices.Compact(slices.Sorted(slices.Values(specs))) {
		name, _, _ := strings.Cut(spec, ":")
		place := slices.Index(builtIn, name)
		if place < 0 {
			hash := fnv.New32a()
			_, _ = hash.Write([]byte(name)) // a hash cannot fail
			place = len(builtIn) + int(hash.Sum32()%uint32(len(palette)-len(builtIn)))
		}
		styles[spec] = Style{palette[place], used[palette[place]]}
		used[palette[place]]++
	}
	return styles
}

// The counts of dashes and markers have no common factor, so 35 patterns differ.
var (
	dashes  = [][]vg.Length{nil, {5, 2.5}, {1.5, 2}, {7, 2, 1.5, 2}, {11, 3}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{},
	}
)

func (s Style) colour(alpha uint8) color.Color {
	return color.NRGBA{uint8(s.Colour >> 16), uint8(s.Colour >> 8), uint8(s.Colour), alpha}
}

func (s Style) line(width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: s.colour(255), Width: width, Dashes: dashes[s.Pattern%len(dashes)]}
}

func (s Style) marker() draw.GlyphStyle {
	return draw.GlyphStyle{Color: s.colour(255), Radius: 2.6, Shape: markers[s.Pattern%len(markers)]}
}
