package grown

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
)

// unseen is the eigenvalue of a group's Gram matrix below which a direction has no data.
// The sites already built are orthogonal, so one input adds about 1.
const unseen = 0.02

// fit solves for the window's tensor. Its rows are (left bond, output, input) of the site, and
// its columns the window's other cells. The noise has the same shape: it is the fit of the
// residuals, each input's with a random sign, which is as large as the fit's own error.
func (g *grower) fit(inputCells, outputCells []int) (fit, noise *mat.Dense) {
	bond, groups, outputs := g.pairs.Cols, 1<<len(inputCells), 1<<len(outputCells)
	// The normal equations of each group of inputs that agree on the window, split by the coins.
	grams, sides := kernel.New(2*groups, g.inputs.Cols), kernel.New(2*groups*outputs, bond)
	for sample, sign := range g.signs {
		half := 2*code(g.data.Input(sample), inputCells) + sign
		floats.Add(grams.Row(half), g.inputs.Row(sample))
		for pair, end := g.data.PairsOf(sample); pair < end; pair++ {
			floats.Add(sides.Row(half*outputs+code(g.data.Output(pair), outputCells)), g.pairs.Row(pair))
		}
	}
	fit, noise = mat.NewDense(4*bond, groups*outputs/4, nil), mat.NewDense(4*bond, groups*outputs/4, nil)
	gaps := make([]gap, groups/2)
	var side, solution, residual, spread mat.Dense
	for group := range groups {
		x, others := group/(groups/2), group%(groups/2)
		heads, tails := grams.Row(2*group), grams.Row(2*group+1)
		inverse, missing := pseudoInverse(unpack(bond, heads, 1, tails))
		headSides, tailSides := sides.Part(2*group, 2*groups).Dense().T(), sides.Part(2*group+1, 2*groups).Dense().T()
		side.Add(headSides, tailSides)
		solution.Mul(inverse, &side)
		side.Sub(headSides, tailSides)
		residual.Mul(unpack(bond, heads, -1, tails), &solution)
		residual.Sub(&side, &residual)
		spread.Mul(inverse, &residual)
		for a := range bond {
			for output := range outputs {
				row, column := 4*a+2*(output/(outputs/2))+x, others*(outputs/2)+output%(outputs/2)
				fit.Set(row, column, solution.At(a, output))
				noise.Set(row, column, spread.At(a, output))
			}
		}
		for _, direction := range missing {
			gaps[others].add(direction, x)
		}
	}
	fillGaps(fit, gaps)
	return fit, noise
}

// unpack returns heads + sign * tails as a full symmetric matrix.
func unpack(bond int, heads []float64, sign float64, tails []float64) *mat.Dense {
	full := make([]float64, bond*bond)
	for i := range full {
		packed := transfer.Index(i/bond, i%bond)
		full[i] = heads[packed] + sign*tails[packed]
	}
	return mat.NewDense(bond, bond, full)
}

// pseudoInverse inverts a Gram matrix on the directions that have data, and lists the others.
func pseudoInverse(full *mat.Dense) (inverse *mat.Dense, missing [][]float64) {
	bond, _ := full.Dims()
	gram := mat.NewSymDense(bond, full.RawMatrix().Data)
	var factor mat.Cholesky
	var whole mat.SymDense
	if factor.Factorize(gram) && factor.InverseTo(&whole) == nil && whole.Trace() < 1/unseen {
		return mat.DenseCopyOf(&whole), nil
	}
	inverse = mat.NewDense(bond, bond, nil)
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return inverse, nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if direction := mat.Col(nil, k, &vectors); value < unseen {
			missing = append(missing, direction)
		} else {
			vector := mat.NewVecDense(bond, direction)
			inverse.RankOne(inverse, 1/value, vector, vector)
		}
	}
	return inverse, missing
}
