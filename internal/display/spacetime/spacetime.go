// Package spacetime draws successive rows as a picture, with time going down and black for 1.
package spacetime

import (
	"image"
	"image/color"

	"github.com/pca-ad/pca-ad/pca/automaton"
)

// Picture gives each cell a square of scale pixels a side. The rows have one length.
func Picture(rows []automaton.Row, scale int) *image.Paletted {
	picture := image.NewPaletted(image.Rect(0, 0, scale*len(rows[0]), scale*len(rows)), color.Palette{color.White, color.Black})
	for y := range picture.Rect.Dy() {
		row, line := rows[y/scale], picture.Pix[y*picture.Stride:]
		for x := range picture.Rect.Dx() {
			line[x] = row[x/scale]
		}
	}
	return picture
}
