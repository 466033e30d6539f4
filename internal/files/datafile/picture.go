package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
)

// deflateRatio bounds how many bytes one byte of a deflate stream can unpack to.
const deflateRatio = 1032

func checkPictureSize(width, height int) error {
	if width < 1 || height < 1 || width > MaxCells || height > maxPixels/width {
		return fmt.Errorf("the picture claims %d x %d pixels: the limits are %d in a row and %d in all, and it cannot be empty",
			width, height, MaxCells, maxPixels)
	}
	return nil
}

func (r *reader) readPNG(source io.Reader) error {
	damaged := errors.New("the PNG is cut off or damaged: copy or save the file again")
	var file bytes.Buffer
	config, err := png.DecodeConfig(io.TeeReader(io.LimitReader(source, maxHeld), &file))
	if err != nil {
		return damaged
	}
	if err := checkPictureSize(config.Width, config.Height); err != nil {
		return err
	}
	if _, err := file.ReadFrom(io.LimitReader(source, maxHeld-int64(file.Len()))); err != nil {
		return err
	}
	// The decoder allocates the whole picture first, so a file too short to fill it stops here.
	const depthAt = 24 // the header's bits per sample
	if int64(config.Width*config.Height/8)*int64(file.Bytes()[depthAt]) > deflateRatio*int64(file.Len()) {
		return damaged
	}
	picture, err := png.Decode(&file)
	if err != nil {
		return damaged
	}
	cells, err := r.twoColours(picture)
	if err != nil {
		return err
	}
	return r.readPicture(cells, config.Width)
}

// twoColours returns a picture's pixels, with 1 for the darker colour. Whatever is transparent
// lies on white.
func (r *reader) twoColours(picture image.Image) ([]uint8, error) {
	size := picture.Bounds().Size()
	pixels, direct := picture.(image.RGBA64Image)
	if !direct {
		return nil, errors.New("the PNG has an unknown kind of pixel")
	}
	cells, colours := make([]uint8, size.X*size.Y), []color.RGBA64{}
	for i := range cells {
		c := pixels.RGBA64At(i%size.X, i/size.X)
		c = color.RGBA64{R: c.R + ^c.A, G: c.G + ^c.A, B: c.B + ^c.A, A: 0xffff}
		if len(colours) == 0 || len(colours) == 1 && c != colours[0] {
			colours = append(colours, c)
		}
		if c == colours[0] {
			continue
		} else if c != colours[1] {
			return nil, fmt.Errorf("row %d: pixel %d has a third colour: save the cells alone, in two colours, without axes, grid or smoothing",
				i/size.X+1, i%size.X+1)
		}
		cells[i] = 1
	}
	light := func(c color.Color) uint8 { return color.GrayModel.Convert(c).(color.Gray).Y }
	first, second := light(colours[0]), uint8(128)
	if len(colours) == 2 {
		second = light(colours[1])
		if min(first, second) > 16 || max(first, second) < 240 {
			r.warn("the picture is not black and white: its darker colour is read as 1")
		}
	}
	if first < second {
		for i := range cells {
			cells[i] ^= 1
		}
	}
	return cells, nil
}

// readPicture reads one run, with time going down. A cell may be a square of several pixels.
func (r *reader) readPicture(pixels []uint8, width int) error {
	height := len(pixels) / width
	// An edge lies before a column or a row that differs from the one before it.
	columnEdges, rowEdges := make([]bool, width), make([]bool, height)
	for y := range height {
		line := pixels[y*width:][:width]
		rowEdges[y] = y > 0 && !bytes.Equal(line, pixels[(y-1)*width:][:width])
		for x := 1; x < width; x++ {
			columnEdges[x] = columnEdges[x] || line[x] != line[x-1]
		}
	}
	across, down := measureEdges(columnEdges), measureEdges(rowEdges)
	scale := 1
	if across.count > 0 && down.count > 0 {
		scale = gcd(across.period, down.period)
	}
	if scale > 1 {
		r.warn("the picture is made of squares of %d x %d pixels: each is read as one cell", scale, scale)
	}
	if across.coarserThan(scale) || down.coarserThan(scale) {
		r.warn("the picture seems to be enlarged unevenly, and may be misread: save it with one pixel per cell")
	}
	row := make([]uint8, width/scale)
	for y := 0; y < height; y += scale {
		for x := range row {
			row[x] = pixels[y*width+x*scale]
		}
		if err := r.state(row); err != nil {
			return err
		}
	}
	r.endRun()
	return nil
}

type edges struct {
	count   int
	period  int // divides the place of every edge, and the picture's size
	nearest int // the least distance between two
}

// coarserThan is true if there are too many edges for chance to have kept them all so far apart.
func (e edges) coarserThan(scale int) bool { return e.count >= 6 && e.nearest > scale }

func measureEdges(isEdge []bool) edges {
	e, last := edges{period: len(isEdge), nearest: len(isEdge)}, 0
	for place, edge := range isEdge {
		if edge {
			e, last = edges{e.count + 1, gcd(e.period, place), min(e.nearest, place-last)}, place
		}
	}
	return e
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
