package gauge

import (
	"math"
	"slices"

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
	block, exponent := mat.NewDense(1, 1, []float64{1}), 0
	for l := range a {
		upper, lower := slices.Clone(a[l].Data), slices.Clone(b[l].Data)
		exponent += Normalise(upper) + Normalise(lower) - 1
		labels := a[l].labels()
		var half, next mat.Dense
		half.Mul(block, mat.NewDense(b[l].Left, labels*b[l].Right, lower))
		next.Mul(mat.NewDense(a[l].Left*labels, a[l].Right, upper).T(), mat.NewDense(a[l].Left*labels, b[l].Right, half.RawMatrix().Data))
		block = &next
		exponent += Normalise(next.RawMatrix().Data)
		visit(l, block, exponent)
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
