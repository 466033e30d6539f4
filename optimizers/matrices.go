package optimizers

import (
	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

// matrixViews lists the ways to see a site, indexed (left, y, x, right), as matrices.
var matrixViews = []string{"left", "right", "labels", "split"}

func matrixOption(view string) Option {
	return Option{
		Name: "matrix", Default: view, Search: matrixViews,
		Help: "a site as a matrix: left is (left, y, x) by right; right is left by (y, x, right); split is (left, y) by (x, right); labels is four of left by right",
	}
}

// view is one matrix among the flat parameters.
type view struct{ first, rows, cols, stride int }

func readViews(options *Options, bonds []int) (views []view) {
	choice, first := options.Choice("matrix", matrixViews...), 0
	for l := range len(bonds) - 1 {
		left, right := bonds[l], bonds[l+1]
		switch choice {
		case "left":
			views = append(views, view{first, 4 * left, right, right})
		case "right":
			views = append(views, view{first, left, 4 * right, 4 * right})
		case "split":
			views = append(views, view{first, 2 * left, 2 * right, 2 * right})
		default:
			for label := range 4 {
				views = append(views, view{first + label*right, left, right, 4 * right})
			}
		}
		first += 4 * left * right
	}
	return views
}

func (v view) row(flat []float64, i int) []float64 { return flat[v.first+i*v.stride:][:v.cols] }

// read copies the matrix out of a flat vector.
func (v view) read(out *kernel.Matrix, flat []float64) kernel.Matrix {
	clear(out.Resize(v.rows, v.cols).Data)
	for i := range v.rows {
		copy(out.Row(i), v.row(flat, i))
	}
	return *out
}

// add adds a multiple of a matrix to its place in a flat vector.
func (v view) add(flat []float64, factor float64, m kernel.Matrix) {
	for i := range v.rows {
		floats.AddScaled(v.row(flat, i), factor, m.Row(i))
	}
}

// transposed returns the transpose of m in out's memory.
func transposed(out *kernel.Matrix, m kernel.Matrix) kernel.Matrix {
	clear(out.Resize(m.Cols, m.Rows).Data)
	kernel.Transpose(*out, m)
	return *out
}
