package gauge

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// Overlap contracts two chains of the same length, halving at each site: for operators, it is
// Tr(A^T B) / 2^L. The result is mantissa * 2^exponent, which cannot overflow.
func Overlap(a, b []Site) (mantissa float64, exponent int) {
	overlaps(a, b, func(_ int, block *mat.Dense, shift int) { mantissa, exponent = block.At(0, 0), shift })
	return mantissa, exponent
}

// overlaps visits the contraction of the chains up to each site, as block * 2^exponent.
func overlaps(a, b []Site, visit func(site int, block *mat.Dense, exponent int)) {
	var upper, lower, half []float64
	var view mat.Dense
	block, exponent, product := []float64{1}, 0, blas64.Implementation()
	for l := range a {
		upper, lower = append(upper[:0], a[l].Data...), append(lower[:0], b[l].Data...)
		exponent += Normalise(upper) + Normalise(lower) - 1
		labels, rows, cols := a[l].labels(), a[l].Right, b[l].Right
		half = resize(half, a[l].Left*labels*cols)
		product.Dgemm(blas.NoTrans, blas.NoTrans, a[l].Left, labels*cols, b[l].Left, 1, block, b[l].Left, lower, labels*cols, 0, half, labels*cols)
		block = resize(block, rows*cols)
		product.Dgemm(blas.Trans, blas.NoTrans, rows, cols, a[l].Left*labels, 1, upper, rows, half, cols, 0, block, cols)
		exponent += Normalise(block)
		view.SetRawMatrix(blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: block})
		visit(l, &view, exponent)
	}
}

// Spread rescales the sites by powers of two, so that the norm of the chain's first sites grows
// evenly towards that of the whole. No product of all the sites changes by a single bit.
func Spread(sites []Site) {
	logNorms := make([]float64, len(sites))
	overlaps(sites, sites, func(l int, block *mat.Dense, exponent int) {
		logNorms[l] = (math.Log2(mat.Trace(block)) + float64(exponent)) / 2
	})
	if !Finite(logNorms) {
		return
	}
	shifted := 0
	for l := range sites {
		share := float64(l+1) / float64(len(sites))
		shift := int(math.Round(share*logNorms[len(sites)-1] - logNorms[l]))
		Shift(sites[l].Data, shift-shifted)
		shifted = shift
	}
}
