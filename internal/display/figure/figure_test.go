package figure

import (
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pca-ad/pca-ad/internal/testkit"
)

func ExampleOptimizers() {
	styles := Optimizers([]string{"adam:lr=0.1", "sweep", "adam"})
	fmt.Printf("%06X %06X %06X\n", styles["sweep"], styles["adam"], styles["adam:lr=0.1"])
	// Output: {0072B2 000000} {D55E00 000001} {D55E00 000002}
}

func TestAnOptimizerKeepsItsColourWhateverElseRuns(t *testing.T) {
	specs := []string{"sweep", "sweep:sites=2", "adam", "sgd", "lbfgs"}
	for i := range 20 {
		specs = append(specs, fmt.Sprint("plugin", i))
	}
	together, owners := Optimizers(specs), map[Style]string{}
	for _, spec := range specs {
		style := together[spec]
		if alone := Optimizers([]string{spec})[spec]; alone.Colour != style.Colour {
			t.Errorf("%s is %06X alone and %06X with others", spec, alone.Colour, style.Colour)
		}
		if owners[style] != "" {
			t.Errorf("%s looks like %s", spec, owners[style])
		}
		owners[style] = spec
	}
}

func TestALogarithmicAxisHasPlacesForZeroAndMisses(t *testing.T) {
	s := Axis{Log: true, Beyond: "miss"}.fit([]float64{0, 0.01, 100, math.Inf(1), math.NaN()})
	var labels []string
	for _, tick := range s.ticks() {
		labels = append(labels, tick.Label)
	}
	if got := strings.Join(strings.Fields(strings.Join(labels, " ")), " "); got != "0.01 0.1 1 10 100 0 miss" {
		t.Errorf("the labels are %s", got)
	}
	if zero, miss := s.place(0), s.place(math.Inf(1)); !(s.from < zero && zero < -2 && 2 < miss && miss < s.to) {
		t.Errorf("0 lies at %g and a miss at %g, on an axis from %g to %g", zero, miss, s.from, s.to)
	}
}

func TestAnyNumbersAndTextMakeAWellFormedSVG(t *testing.T) {
	number := rapid.SampledFrom([]float64{0, -1, 1, 1 + 1e-15, 0.05, 1e-300, 1e300, math.NaN(), math.Inf(1)})
	testkit.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom([]string{"", `<text x="`, "a\x00\x1b\xff&", strings.Repeat("long", 50)}).Draw(t, "name")
		series := Series{Name: name, Shape: Shape(rapid.IntRange(0, 3).Draw(t, "shape"))}
		for range rapid.IntRange(0, 4).Draw(t, "points") {
			series.Points = append(series.Points, Point{number.Draw(t, "x"), number.Draw(t, "y"), number.Draw(t, "low"), number.Draw(t, "high")})
		}
		panel := Panel{Title: name, X: Axis{Log: true}, Y: Axis{Log: rapid.Bool().Draw(t, "log"), Ceiling: 10}, Series: []Series{series}}
		svg := panel.SVG()
		if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil || strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
			t.Fatalf("%v in\n%s", err, svg)
		}
	})
}

func TestASeriesIsDrawnWhereItsValuesLie(t *testing.T) {
	const red = 0xFF0000
	unit, dir := Axis{Max: 1}, t.TempDir()
	dot := func(x, y float64) Panel {
		return Panel{X: unit, Y: unit, Series: []Series{{Style: Style{Colour: red}, Shape: Dots, Points: []Point{{x, y, y, y}}}}}
	}
	if err := Save(dir, []Figure{{Name: "f", Columns: 2, Panels: []Panel{dot(1, 1), dot(1, 0)}}}); err != nil {
		t.Fatal(err)
	}
	picture := testkit.Must(png.Decode(strings.NewReader(string(testkit.Must(os.ReadFile(filepath.Join(dir, "f.png")))))))
	size, quarters := picture.Bounds().Size(), map[[2]int]bool{}
	for y := range size.Y * 9 / 10 { // above the legend
		for x := range size.X {
			if r, g, _, _ := picture.At(x, y).RGBA(); r == 0xffff && g == 0 {
				quarters[[2]int{4 * x / size.X, 2 * y / size.Y}] = true
			}
		}
	}
	if len(quarters) != 2 || !quarters[[2]int{1, 0}] || !quarters[[2]int{3, 1}] {
		t.Errorf("the dots lie in the columns and rows %v", quarters)
	}
	if pdf := testkit.Must(os.ReadFile(filepath.Join(dir, "f.pdf"))); !strings.HasPrefix(string(pdf), "%PDF-") {
		t.Errorf("the PDF begins with %.10q", pdf)
	}
}
