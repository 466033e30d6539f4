package sweep

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// Local is the loss as a function of the tensor w of one site, with the others fixed:
//
//	C = sum over x, y of  w[y,x]^T (A[x] + penalty / 2) w[y,x]  -  2 B[y,x]^T w[y,x]  +  constant
//
// It is block diagonal in the input bit x, and the matrix is the same for both output bits y.
// A[x][(a,b), (c,d)] sums, over the inputs with bit x, left environment [a,c] times right environment [b,d].
//
// The methods speak of C / N, and take vectors in the order of Site.Data. The other sites are
// orthogonal towards this one, so the Hessian is near the identity if the inputs are evenly spread.
type Local struct {
	// Index is the site's place, from 0, and Rightward says whether the sweep is on its way there.
	Index     int
	Rightward bool
	// Site is the tensor as it stands.
	Site mpo.Site

	samples, constant, ridge float64
	penalty                  float64 // ridge * N, unless that is in A
	// The two-site sweep has the system of two neighbours together. The first is the major digit of x and y.
	sites, left, right int
	// sums stacks A by x, packed, and B by the pairs' labels.
	sums network.Rows

	systems [4]kernel.System // by x
	target  []float64
	// weighted is A with each packed column counted as often as it occurs, if it has any rows.
	weighted, labels, products kernel.Matrix
	transfers                  transfer.Builder
}

func (p *Local) reset(sites, left, right int) {
	p.sites, p.left, p.right, p.penalty = sites, left, right, p.ridge*p.samples
	p.sums[network.Inputs].Resize(transfer.Packed(left)<<sites, transfer.Packed(right))
	p.sums[network.Pairs].Resize(left<<(2*sites), right)
	p.weighted.Rows = 0
}

// weighPenalty moves the penalty into A, for sites on either side that have these Gram matrices.
func (p *Local) weighPenalty(left, right []float64) {
	for x := range 2 {
		for c := range p.left {
			for a := range c + 1 {
				row := p.sums[network.Inputs].Part(x, 2).Row(transfer.Index(a, c))
				for d := range p.right {
					floats.AddScaled(row[transfer.Packed(d):][:d+1], p.penalty/2*left[a*p.left+c], right[d*p.right:][:d+1])
				}
			}
		}
	}
	p.penalty = 0
}

// label interleaves output and input bits into the pairs' label: 2y + x at each site.
func label(y, x int) int { return 4*(2*(y>>1)+x>>1) + 2*(y&1) + x&1 }

// HessianTimes sets out to the Hessian times v. It takes D^4 operations, where a solve takes D^6.
func (p *Local) HessianTimes(out, v []float64) {
	if sums := p.sums[network.Inputs]; p.weighted.Rows == 0 {
		p.weighted.Resize(sums.Rows, sums.Cols)
		for i := range sums.Rows {
			row := p.weighted.Data[i*sums.Stride:][:sums.Stride]
			floats.ScaleTo(row, 2, sums.Data[i*sums.Stride:][:sums.Stride])
			for b := range p.right {
				row[transfer.Index(b, b)] /= 2
			}
		}
	}
	transfer.Labels(p.labels.Resize(4*p.left, p.right), p.shaped(v), trellis.Rightward)
	clear(p.products.Resize(4*p.left, p.right).Data)
	p.transfers.AddAdjoint(p.products, p.labels, p.weighted)
	floats.AddScaled(p.products.Data, p.penalty, p.labels.Data)
	transfer.Unstack(p.shaped(out), p.products, trellis.Rightward)
	floats.Scale(1/p.samples, out)
}

func (p *Local) shaped(entries []float64) gauge.Site {
	return gauge.Site{Left: p.left, Right: p.right, Data: entries}
}

// side returns the entries of B that go with row i of a site, seen as a (4 * left) x right matrix.
func (p *Local) side(i int) []float64 { return p.sums[network.Pairs].Row(i%4*p.left + i/4) }

// Gradient sets out to the gradient at w.
func (p *Local) Gradient(out, w []float64) {
	p.HessianTimes(out, w)
	for i := range 4 * p.left {
		floats.AddScaled(out[i*p.right:][:p.right], -2/p.samples, p.side(i))
	}
}

// Loss is the whole model's loss with w as this site.
func (p *Local) Loss(w []float64) float64 {
	bent, linear := make([]float64, len(w)), p.constant
	p.HessianTimes(bent, w)
	for i := range 4 * p.left {
		linear -= 2 * floats.Dot(w[i*p.right:][:p.right], p.side(i))
	}
	return floats.Dot(w, bent)/2 + linear/p.samples
}

// System returns the Hessian's block for an input bit, and a right-hand side for each output bit.
// Rows run over (left bond, right bond), and the minimum solves hessian * w[y,x] = column y.
func (p *Local) System(x int) (hessian *mat.SymDense, sides *mat.Dense) {
	matrix, columns := p.build(x)
	hessian, sides = symmetric(matrix), new(mat.Dense)
	hessian.ScaleSym(2/p.samples, hessian)
	sides.Scale(2/p.samples, columns.Columns(0, 2).Dense())
	return hessian, sides
}

// build fills the system for input bits x: the matrix's upper triangle, and a right-hand side for each y.
func (p *Local) build(x int) (matrix, sides kernel.Matrix) {
	values := 1 << p.sites
	matrix, sides = p.systems[x].Reset(p.left * p.right)
	sums := p.sums[network.Inputs].Part(x, values)
	for a := range p.left {
		for c := a; c < p.left; c++ {
			// A packed row holds the lower triangle of this symmetric block, line after line.
			from, block := sums.Row(transfer.Index(a, c)), matrix.Data[a*p.right*matrix.Stride+c*p.right:]
			for b := range p.right {
				line := block[b*matrix.Stride:][:b+1]
				for d, entry := range from[:b+1] {
					line[d], block[d*matrix.Stride+b] = entry, entry
				}
				from = from[b+1:]
			}
		}
		for b := range p.right {
			i := a*p.right + b
			matrix.Data[i*matrix.Stride+i] += p.penalty / float64(values)
			for y := range values {
				sides.Data[i*sides.Stride+y] = p.sums[network.Pairs].Row(label(y, x)*p.left + a)[b]
			}
		}
	}
	return matrix, sides
}

// symmetric copies a matrix's upper triangle.
func symmetric(matrix kernel.Matrix) *mat.SymDense {
	n := matrix.Rows
	full := mat.NewSymDense(n, nil)
	for i := range n {
		copy(full.RawSymmetric().Data[i*n+i:], matrix.Row(i)[i:])
	}
	return full
}
