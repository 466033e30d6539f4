package manifold

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// gramFloor is added to the diagonal of a Gram matrix, whose trace is 1.
const gramFloor = 1e-9

// preconditioner holds the work space for natural. It sees a site as a tall matrix, with a row
// for each label and index of the bond behind, and a column for each index of the bond ahead.
type preconditioner struct {
	site, slope, step, turned, weighted kernel.Matrix
	gram, square, vectors, scaled       kernel.Matrix
	values, work                        []float64
}

// natural turns the slopes by the sites into a step, in place. The chain has a norm of 1, and is
// orthogonal in the direction. At each site, with A the site and G the Gram matrix of those ahead:
//
//	X = slope - A A^T slope / 2                     what A's own columns do, the next site does
//	Y = X G^-1                                      the gradient in the metric of the whole operator
//	step = Y (1 + Y^T Y / (2 radius^2))^-1/2        no direction of the bond turns by over the radius
//
// The last line is a trust region. Without it the faintest directions, which hold the rule that
// is learned last, either fly off or need a step so short that the others stand still.
func (p *preconditioner) natural(slopes, sites []gauge.Site, way trellis.Direction, radius float64) error {
	p.gram.Resize(1, 1).Data[0] = 1
	for i := range sites {
		l := i
		if way == trellis.Rightward {
			l = len(sites) - 1 - i
		}
		behind, ahead := transfer.Bonds(sites[l], way)
		transfer.Labels(p.site.Resize(4*behind, ahead), sites[l], way)
		transfer.Labels(p.slope.Resize(4*behind, ahead), slopes[l], way)
		if p.square.Resize(ahead, ahead); i > 0 {
			kernel.MulTransposed(p.square, p.site, p.slope)
			floats.Scale(-0.5, p.square.Data)
			kernel.Mul(p.slope, p.site, p.square, true)
		}
		if !p.invertGram() {
			return gauge.ErrNotFinite
		}
		kernel.Mul(p.step.Resize(4*behind, ahead), p.slope, p.square, false)
		if !p.restraint(radius) {
			return gauge.ErrNotFinite
		}
		kernel.Mul(p.slope, p.step, p.square, false)
		transfer.Unstack(slopes[l], p.slope, way)
		p.carryGram(sites[l], way)
	}
	return nil
}

// invertGram sets p.square to G^-1.
func (p *preconditioner) invertGram() bool {
	m, routines := p.square, gonum.Implementation{}
	clear(m.Data)
	for i := range m.Rows {
		copy(m.Row(i), p.gram.Row(i))
		m.Row(i)[i] += gramFloor
	}
	if !routines.Dpotf2(blas.Upper, m.Rows, m.Data, m.Stride) {
		return false
	}
	routines.Dtrti2(blas.Upper, blas.NonUnit, m.Rows, m.Data, m.Stride)
	routines.Dlauu2(blas.Upper, m.Rows, m.Data, m.Stride)
	for i := range m.Rows {
		for j := range i {
			m.Row(i)[j] = m.Row(j)[i]
		}
	}
	return true
}

// restraint sets p.square to the trust region's factor on p.step.
func (p *preconditioner) restraint(radius float64) bool {
	n := p.step.Cols
	vectors := p.vectors.Resize(n, n)
	kernel.MulTransposed(vectors, p.step, p.step)
	if len(p.values) < n {
		p.values, p.work = make([]float64, n), make([]float64, 3*n)
	}
	if !gauge.Finite(vectors.Data) || !(gonum.Implementation{}).Dsyev(lapack.EVCompute, blas.Upper, n, vectors.Data, vectors.Stride, p.values, p.work, len(p.work)) {
		return false
	}
	clear(p.scaled.Resize(n, n).Data)
	kernel.Transpose(p.scaled, vectors)
	for k, value := range p.values[:n] {
		floats.Scale(1/math.Sqrt(1+max(value, 0)/(2*radius*radius)), p.scaled.Row(k))
	}
	kernel.Mul(p.square, vectors, p.scaled, false)
	return true
}

// carryGram takes G back across a site: half the sum over the labels of A G A^T.
func (p *preconditioner) carryGram(site gauge.Site, way trellis.Direction) {
	behind, ahead := transfer.Bonds(site, way)
	transfer.Labels(p.turned.Resize(4*ahead, behind), site, way.Reverse())
	p.weighted.Resize(4*ahead, behind)
	for label := range 4 {
		kernel.Mul(p.weighted.Part(label, 4), p.gram, p.turned.Part(label, 4), false)
	}
	kernel.MulTransposed(p.gram.Resize(behind, behind), p.turned, p.weighted)
	floats.Scale(0.5, p.gram.Data)
}
