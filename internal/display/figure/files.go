package figure

import (
	"io"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
)

const dotsPerInch = 200

var formats = map[string]func(Figure) io.WriterTo{
	".svg": func(f Figure) io.WriterTo { return strings.NewReader(f.svg()) },
	".png": func(f Figure) io.WriterTo {
		c := vgimg.NewWith(vgimg.UseWH(f.size()), vgimg.UseDPI(dotsPerInch))
		f.draw(c)
		return vgimg.PngCanvas{Canvas: c}
	},
	".pdf": func(f Figure) io.WriterTo {
		c := pdfCanvas{vgpdf.New(f.size())}
		f.draw(c)
		return c
	},
}

// Save writes each figure into the folder as SVG, PNG and PDF.
func Save(dir string, figures []Figure) error {
	var writers errgroup.Group
	writers.SetLimit(runtime.GOMAXPROCS(0))
	for _, f := range figures {
		for extension, render := range formats {
			writers.Go(func() error {
				return atomicfile.Write(filepath.Join(dir, f.Name+extension), func(w io.Writer) error {
					_, err := render(f).WriteTo(w)
					return err
				})
			})
		}
	}
	return writers.Wait()
}

// WritePNG writes the figure as a picture.
func (f Figure) WritePNG(w io.Writer) error {
	_, err := formats[".png"](f).WriteTo(w)
	return err
}

// SVG returns the panel as an svg element. Its text is escaped.
func (p Panel) SVG() string { return Figure{Panels: []Panel{p}}.svg() }

func (f Figure) svg() string {
	c := &svgCanvas{Canvas: vgsvg.New(f.size())}
	f.draw(c)
	return c.element()
}
