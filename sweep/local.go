package sweep

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/parallel"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
)

const (
	// singular is the share of the matrix's scale below which a direction carries no data.
	singular = 1e-12
	// parallelUnknowns is the size from which a system repays a core of its own.
	parallelUnknowns = 200
)

// local is the loss as a function of the tensor w of one site, or of two neighbours together:
//
//	C = sum over x, y of  w[y,x]^T (A[x] + penalty / 2^sites) w[y,x]  -  2 B[y,x]^T w[y,x]  +  constant
//
// It is block diagonal in the input bits x, and the matrix is the same for all output bits y.
// A[x][(a,b), (c,d)] sums, over the inputs with bits x, left environment [a,c] times right environment [b,d].
type local struct {
	penalty     float64 // ridge * N
	sites       int
	left, right int
	// sums stacks A by x, packed, and B by the pairs' labels. With two sites, the first is the major digit.
	sums    network.Rows
	systems [4]kernel.System // by x
	target  *gauge.Site
	packed  []int // transfer.Index for the right bond
}

func (p *local) reset(sites, left, right int) {
	p.sites, p.left, p.right = sites, left, right
	p.sums[network.Inputs].Resize(transfer.Packed(left)<<sites, transfer.Packed(right))
	p.sums[network.Pairs].Resize(left<<(2*sites), right)
	p.packed = p.packed[:0]
	for i := range right * right {
		p.packed = append(p.packed, transfer.Index(i/right, i%right))
	}
}

// label interleaves output and input bits into the pairs' label: 2y + x at each site.
func label(y, x int) int { return 4*(2*(y>>1)+x>>1) + 2*(y&1) + x&1 }

// solve sets w, which is shaped (left, 4^sites, right), to the minimum.
func (p *local) solve(w *gauge.Site) {
	if p.target = w; p.left*p.right >= parallelUnknowns {
		parallel.Run(p, 1<<p.sites)
		return
	}
	for x := range 1 << p.sites {
		p.RunPart(x)
	}
}

// RunPart solves the system of the input bits x.
func (p *local) RunPart(x int) {
	values, floor := 1<<p.sites, 0.0
	if matrix, _ := p.build(x); p.penalty == 0 {
		for i := range matrix.Rows {
			floor = max(floor, singular*matrix.Row(i)[i])
		}
	}
	solution, ok := p.systems[x].Solve(floor)
	if !ok && p.penalty > 0 {
		// The matrix is positive definite, but on a long chain its rounding can exceed the penalty.
		matrix, _ := p.build(x)
		for i := range matrix.Rows {
			matrix.Row(i)[i] *= 1 + singular
		}
		solution, ok = p.systems[x].Solve(0)
	}
	if !ok {
		solution = minimumNorm(p.build(x))
	}
	for y := range values {
		for a := range p.left {
			row := p.target.Data[(a*values*values+label(y, x))*p.right:][:p.right]
			for b := range row {
				row[b] = solution.Data[(a*p.right+b)*solution.Stride+y]
			}
		}
	}
}

// build fills the system for input bits x: the matrix's upper triangle, and a right-hand side for each y.
func (p *local) build(x int) (matrix, sides kernel.Matrix) {
	values := 1 << p.sites
	matrix, sides = p.systems[x].Reset(p.left * p.right)
	sums := p.sums[network.Inputs].Part(x, values)
	for a := range p.left {
		for b := range p.right {
			i := a*p.right + b
			row, columns := matrix.Row(i), p.packed[b*p.right:][:p.right]
			for c := a; c < p.left; c++ {
				from, to := sums.Row(transfer.Index(a, c)), row[c*p.right:][:len(columns)]
				for d, column := range columns {
					to[d] = from[column]
				}
			}
			row[i] += p.penalty / float64(values)
			for y := range values {
				sides.Row(i)[y] = p.sums[network.Pairs].Row(label(y, x)*p.left + a)[b]
			}
		}
	}
	return matrix, sides
}

// minimumNorm solves a singular system by its eigenvectors, leaving out those without data.
func minimumNorm(matrix, sides kernel.Matrix) kernel.Matrix {
	n, solution := matrix.Rows, kernel.New(matrix.Rows, sides.Cols)
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		copy(symmetric.RawSymmetric().Data[i*n+i:], matrix.Row(i)[i:])
	}
	var eigen mat.EigenSym
	if !gauge.Finite(symmetric.RawSymmetric().Data) || !eigen.Factorize(symmetric, true) {
		floats.AddConst(math.NaN(), solution.Data) // the run reports that it diverged
		return solution
	}
	var vectors, weights mat.Dense
	eigen.VectorsTo(&vectors)
	weights.Mul(vectors.T(), sides.Dense())
	values := eigen.Values(nil)
	for k, value := range values {
		inverse := 0.0
		if value > singular*values[n-1] && value > 1e-300 {
			inverse = 1 / value
		}
		floats.Scale(inverse, weights.RawRowView(k))
	}
	solution.Dense().Mul(&vectors, &weights)
	return solution
}
