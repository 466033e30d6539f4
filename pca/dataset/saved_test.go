package dataset_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/image/bmp"
	scaling "golang.org/x/image/draw"
	"golang.org/x/image/tiff"

	"github.com/pca-ad/pca-ad/internal/files/npy/npytest"
	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/internal/testkit"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
)

// A form saves rows in some random way, and sets the options that reading it needs.
type form func(rows []string, rng *rand.Rand, options *dataset.ReadOptions) string

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func encode(picture image.Image, rng *rand.Rand) string {
	var file bytes.Buffer
	return must(&file, pick(rng, png.Encode, bmp.Encode, func(w io.Writer, m image.Image) error { return tiff.Encode(w, m, nil) })(&file, picture)).String()
}

// painted draws cells of a size, each after a line of a third colour, and ends with such a line.
func painted(rows []string, width, height, line int, colours ...color.Color) *image.Paletted {
	canvas := image.NewPaletted(image.Rect(0, 0, len(rows[0])*(width+line)+line, len(rows)*(height+line)+line), colours)
	for i := range canvas.Pix {
		x, y := i%canvas.Stride, i/canvas.Stride
		if canvas.Pix[i] = 2; x%(width+line) >= line && y%(height+line) >= line {
			canvas.Pix[i] = rows[y/(height+line)][x/(width+line)] - '0'
		}
	}
	return canvas
}

func lightAndDark(rng *rand.Rand) (light, dark color.Color) {
	level := func(from int) uint8 { return uint8(from + rng.IntN(90)) }
	return color.RGBA{level(165), level(165), level(165), 255}, color.RGBA{level(0), level(0), level(0), 255}
}

func numbersOf(rows []string, zero, one any) (lists [][]any) {
	for _, row := range rows {
		var list []any
		for _, c := range row {
			list = append(list, []any{zero, one}[c-'0'])
		}
		lists = append(lists, list)
	}
	return lists
}

func marshal(value any) string { return string(must(json.Marshal(value))) + "\n" }

var forms = map[string]form{
	"marks": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		zero, one, width := pick(rng, "_", ".", "-", " ", "·", "░", "'"), pick(rng, "X", "O", "o", "@", "•", "#", "▓", "1", "%", "█"), 1+rng.IntN(2)
		return pick(rng, "", "A title\n\n") + draw(rows, "{row}\n", strings.Repeat(zero, width), strings.Repeat(one, width), "")
	},
	"divided marks": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		marks := pick(rng, [2]string{"o", "#"}, [2]string{"-", "+"}, [2]string{"⬜️", "⬛️"}, [2]string{"░", "▓"}, [2]string{"_", "X"})
		return draw(rows, "{row}\n", marks[0], marks[1], pick(rng, "", " ", ","))
	},
	"numbers": func(rows []string, rng *rand.Rand, o *dataset.ReadOptions) string {
		o.Trajectory = true
		levels := pick(rng, [2]string{"-1", "1"}, [2]string{"0", "255"}, [2]string{"-1.0", "+1.0"}, [2]string{"0", "2"}, [2]string{"-0.5", "0.5"})
		return draw(rows, "{row}\n", levels[0], levels[1], pick(rng, ",", " ", "\t", "; "))
	},
	"array": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		cells := pick(rng, [2][]int16{{0}, {255}}, [2][]int16{{-1}, {1}}, [2][]int16{{1, 0}, {0, 1}}, [2][]int16{{0, 0, 0}, {255, 255, 255}})
		var values []int16
		for _, c := range strings.Join(rows, "") {
			values = append(values, cells[c-'0']...)
		}
		return string(npytest.Array("<i2", fmt.Sprintf("(%s%d, %d, %d)", pick(rng, "", "1, "), len(rows), len(rows[0]), len(cells[0])), false, values))
	},
	"object": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		value := pick[any](rng, rows, numbersOf(rows, 0, 1), numbersOf(rows, false, true), numbersOf(rows, -1, 1))
		fields := map[string]any{pick(rng, "grid", "states", "données"): value, "rule": 30, "table": []int{0, 1}, "about": map[string]any{"by": "a, b"}}
		return marshal(pick[any](rng, fields, map[string]any{"result": fields}))
	},
	"records": func(rows []string, rng *rand.Rand, o *dataset.ReadOptions) string {
		var records []any
		var lines strings.Builder
		for t, row := range numbersOf(rows, 0, 1) {
			records = append(records, map[string]any{"step": t, "values": row})
			lines.WriteString(marshal(map[string]any{"generation": t + 1, "state": rows[t]}))
		}
		return pick(rng, lines.String(), marshal(records), marshal(map[string]any{"frames": records}))
	},
	"RLE": func(rows []string, _ *rand.Rand, _ *dataset.ReadOptions) string {
		text := fmt.Sprintf("#N name\nx = %d, y = %d, rule = W30\n", len(rows[0]), len(rows))
		for _, row := range rows {
			text += strings.NewReplacer("000", "3b", "11", "2o", "0", "b", "1", "o").Replace(strings.TrimRight(row, "0")) + "$\n"
		}
		return text + "!\n"
	},
	"workbook": func(rows []string, rng *rand.Rand, o *dataset.ReadOptions) string {
		book, column, top := excelize.NewFile(), 1+rng.IntN(3), 1+rng.IntN(3)
		name, levels := pick(rng, "Sheet1", "cells"), pick(rng, [2]any{0, 1}, [2]any{false, true}, [2]any{".", "X"})
		must(book.NewSheet(name))
		for i, row := range numbersOf(rows, levels[0], levels[1]) {
			must(0, book.SetSheetRow(name, must(excelize.CoordinatesToCellName(column, top+i)), &row))
		}
		o.Trajectory = true
		return must(book.WriteToBuffer()).String()
	},
	"picture": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		light, dark := lightAndDark(rng)
		return encode(painted(rows, 1+rng.IntN(5), 1+rng.IntN(5), 0, light, dark), rng)
	},
	"on nothing": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		var file bytes.Buffer
		frame := painted(rows, 2, 2, 0, color.Transparent, pick[color.Color](rng, color.White, color.Black))
		frames := []*image.Paletted{frame, image.NewPaletted(frame.Rect, frame.Palette)}[:1+rng.IntN(2)]
		return must(&file, gif.EncodeAll(&file, &gif.GIF{Image: frames, Delay: make([]int, len(frames))})).String()
	},
	"grid": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		light, dark := lightAndDark(rng)
		line := 1 + rng.IntN(3)
		size := line + 1 + rng.IntN(5)
		canvas := painted(rows, size, size, line, light, dark, pick[color.Color](rng, color.Gray{128}, color.RGBA{255, 0, 0, 255}, light, dark))
		return encode(canvas.SubImage(canvas.Rect.Inset(line*rng.IntN(2))), rng)
	},
	"JPEG": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		var file bytes.Buffer
		light, dark := lightAndDark(rng)
		size := 3 + rng.IntN(7)
		return must(&file, jpeg.Encode(&file, painted(rows, size, size, 0, light, dark), &jpeg.Options{Quality: 70 + rng.IntN(30)})).String()
	},
	"resized": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		small := painted(rows, 1, 1, 0, color.White, color.Black)
		large := image.NewGray(image.Rect(0, 0, 3*len(rows[0])+rng.IntN(150), 3*len(rows)+rng.IntN(150)))
		pick[scaling.Scaler](rng, scaling.NearestNeighbor, scaling.BiLinear, scaling.CatmullRom).Scale(large, large.Rect, small, small.Rect, scaling.Src, nil)
		return encode(large, rng)
	},
	"figure": func(rows []string, rng *rand.Rand, o *dataset.ReadOptions) string {
		o.Cells, o.Crop = image.Pt(len(rows[0]), len(rows)), image.Rect(30, 12, 200+rng.IntN(90), 200+rng.IntN(90))
		return encode(figure(rows, o.Crop, scaling.BiLinear), rng)
	},
	"Netpbm": func(rows []string, rng *rand.Rand, _ *dataset.ReadOptions) string {
		kind := pick(rng, [4]string{"P2", "15\n", "15 ", "3 "}, [4]string{"P3", "9\n", "9 9 8 ", "1 0 5\n"}, [4]string{"P5", "255\n", "\xff", "\n"},
			[4]string{"P5", "1000\n", "\x00\x01", "\x00\x00"}, [4]string{"P6", "255 ", "\xff\xf0\xe0", "# 0"})
		return fmt.Sprintf("%s# a\n%d # b\n%d\n%s", kind[0], len(rows[0]), len(rows), kind[1]) + draw(rows, "{row}", kind[2], kind[3], "")
	},
}

// figure draws the cells inside axes.
func figure(rows []string, place image.Rectangle, scaler scaling.Scaler) image.Image {
	canvas, cells := image.NewGray(image.Rect(0, 0, place.Max.X+17, place.Max.Y+25)), painted(rows, 1, 1, 0, color.White, color.Black)
	scaling.Draw(canvas, canvas.Rect, image.White, image.Point{}, scaling.Src)
	scaling.Draw(canvas, place.Inset(-1), image.Black, image.Point{}, scaling.Src)
	scaler.Scale(canvas, place, cells, cells.Rect, scaling.Src, nil)
	return canvas
}

func randomEvolution(rng *rand.Rand) []string {
	return evolve(pick[uint8](rng, 30, 45, 86, 105, 110, 135), "1"+automaton.RandomRow(20+rng.IntN(30), rng).String()+"1", 20+rng.IntN(30))
}

func TestRandomEvolutionsInRandomFormsReadBackTheSame(t *testing.T) {
	testkit.Slow(t)
	for name, save := range forms {
		rng := random.New(1, name)
		for trial := range 40 {
			rows, options := randomEvolution(rng), dataset.ReadOptions{Time: pick(rng, "", "down", "up", "right", "left"), Invert: rng.IntN(4) == 0}
			shown := slices.Clone(rows)
			if options.Time == "up" || options.Time == "left" {
				slices.Reverse(shown)
			}
			if options.Time == "right" || options.Time == "left" {
				shown = transposed(shown)
			}
			for i := 0; i < len(shown) && options.Invert; i++ {
				shown[i] = strings.NewReplacer("0", "1", "1", "0").Replace(shown[i])
			}
			file := save(shown, rng, &options)
			if data, summary, err := read(file, options); err != nil || data.Fingerprint() != fingerprint(stepsOf(rows)...) {
				t.Errorf("%s %d, of %d x %d, %.40q: %s %v", name, trial, len(shown[0]), len(shown), file, summary.Note(), err)
			}
		}
	}
}

func TestPairsInJSON(t *testing.T) {
	for _, file := range []string{
		`{"input": [0,0,1], "output": "011", "count": 3}` + "\n" + `{"output": [true,true,false], "count": 1, "input": "001"}`,
		`[{"before": "001", "after": "011", "p": null, "weight": 0.75}, {"before": "001", "after": "110", "weight": 0.25}]`,
		"```json\n// saved\n" + `{"x": ["001", "001"], "y": ["011", "110"], "count": [3, 1]}` + "\n```\n",
		`{"X": [[0,0,1],[0,0,1]], "Y": [[0,1,1],[1,1,0]], "counts": [3,1], "rule": 30}`,
		`{"input":{"0":"001","1":"001"},"output":{"0":"011","1":"110"},"count":{"0":3,"1":1}}`,
	} {
		expect(t, file, file, dataset.ReadOptions{}, fingerprint("001 011 3", "001 110 1"))
	}
}

func TestPicturesThatAreNotCellsAloneAreRefused(t *testing.T) {
	testkit.Slow(t)
	rng := random.New(2, "refusals")
	asJPEG := func(picture image.Image) string {
		var file bytes.Buffer
		return must(&file, jpeg.Encode(&file, picture, &jpeg.Options{Quality: 90})).String()
	}
	for trial := range 20 {
		rows, size := randomEvolution(rng), 1+trial%6
		three := slices.Clone(rows)
		three[5], three[6] = strings.ReplaceAll(rows[5], "1", "2"), strings.ReplaceAll(rows[6], "1", "2")
		photograph, coarse := image.NewGray(image.Rect(0, 0, 300, 200)), image.NewGray(image.Rect(0, 0, 9+trial, 7+trial))
		for i := range coarse.Pix {
			coarse.Pix[i] = uint8(rng.IntN(256))
		}
		scaling.CatmullRom.Scale(photograph, photograph.Rect, coarse, coarse.Rect, scaling.Src, nil)
		place := image.Rect(30, 12, 30+5*len(rows[0]), 12+5*len(rows))
		for name, file := range map[string]string{
			"three states":      encode(painted(three, size, size, 0, color.White, color.Black, color.Gray{uint8(10 + 12*trial)}), rng),
			"three in a grid":   encode(painted(three, 4, 4, 1, color.White, color.Black, color.Gray{128}), rng),
			"three in a JPEG":   asJPEG(painted(three, 4+size, 4+size, 0, color.White, color.Black, color.Gray{uint8(60 + 7*trial)})),
			"photograph":        asJPEG(photograph),
			"crisp figure":      encode(figure(rows, place, scaling.NearestNeighbor), rng),
			"figure in a JPEG":  asJPEG(figure(rows, place, scaling.NearestNeighbor)),
			"figure, smoothed":  encode(figure(rows, place, scaling.BiLinear), rng),
			"photograph in PNG": encode(photograph, rng),
		} {
			if _, summary, err := read(file, dataset.ReadOptions{}); err == nil || !strings.Contains(err.Error(), "--crop") {
				t.Errorf("%s %d: %s %v", name, trial, summary.Note(), err)
			}
		}
	}
}
