package grown

import (
	"gonum.org/v1/gonum/mat"
)

// gap lists, one after another, the directions in which some columns of a window's fit have no
// data, because no input showed that state of the left side together with those cells.
type gap []float64

// add takes a direction of the left bond that is missing for the site's input x, whatever its output.
func (g *gap) add(direction []float64, x int) {
	for y := range 2 {
		rows := make([]float64, 4*len(direction))
		for a, entry := range direction {
			rows[4*a+2*y+x] = entry
		}
		*g = append(*g, rows...)
	}
}

// The smoothing of fillGaps falls from the first share of the fit's scale to the last.
const (
	firstSmoothing = 1e-2
	lastSmoothing  = 1e-11
	smoothingFall  = 0.3
)

// fillGaps completes a fit so that its rank is as low as the data allows. Gap i belongs to the
// i-th of equal blocks of columns. Left as zeros, gaps would look like new directions, and these
// would be rarer still at the next site, until the bonds were all noise.
//
// It is iteratively reweighted least squares: each round moves every column along its gap to the
// smallest norm under (F F^T + smoothing)^-1, which is cheap only where other columns point.
func fillGaps(fit *mat.Dense, gaps []gap) {
	rows, columns := fit.Dims()
	width, total := columns/len(gaps), 0
	for _, g := range gaps {
		total += len(g)
	}
	var gram, metric mat.SymDense
	var factor mat.Cholesky
	for smoothing := firstSmoothing; total > 0 && smoothing > lastSmoothing; smoothing *= smoothingFall {
		gram.SymOuterK(1, fit)
		for i, floor := 0, smoothing*gram.Trace(); i < rows; i++ {
			gram.SetSym(i, i, gram.At(i, i)+floor)
		}
		if !factor.Factorize(&gram) || factor.InverseTo(&metric) != nil {
			return
		}
		weights := mat.DenseCopyOf(&metric)
		for i, g := range gaps {
			if len(g) > 0 && len(g) < rows*rows {
				shrink(fit.Slice(0, rows, i*width, (i+1)*width).(*mat.Dense), mat.NewDense(len(g)/rows, rows, g), weights)
			}
		}
	}
}

// shrink moves each column along the rows of directions, to its smallest norm under the metric.
func shrink(columns, directions, metric *mat.Dense) {
	var weighted, curvature, slopes, steps, moves mat.Dense
	weighted.Mul(directions, metric)
	curvature.Mul(&weighted, directions.T())
	slopes.Mul(&weighted, columns)
	if steps.Solve(&curvature, &slopes) == nil {
		moves.Mul(directions.T(), &steps)
		columns.Sub(columns, &moves)
	}
}
