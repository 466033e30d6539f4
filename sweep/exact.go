package sweep

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/parallel"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

const (
	// singular is the share of the matrix's scale below which a direction carries no data.
	singular = 1e-12
	// parallelUnknowns is the size from which a system repays a core of its own.
	parallelUnknowns = 200
)

// Exact is the paper's step. It returns the minimum of the local system, by a Cholesky
// factorisation for each input bit.
func Exact(local *Local) (mpo.Site, error) {
	(*solver)(local).solve(local.Site.Data)
	return local.Site, nil
}

// solver is a local system as a parallel.Task.
type solver Local

// solve sets w, which is shaped (left, 4^sites, right), to the minimum.
func (p *solver) solve(w []float64) {
	if p.target = w; p.left*p.right >= parallelUnknowns {
		parallel.Run(p, 1<<p.sites)
		return
	}
	for x := range 1 << p.sites {
		p.RunPart(x)
	}
}

// RunPart solves the system of the input bits x.
func (p *solver) RunPart(x int) {
	values, floor := 1<<p.sites, 0.0
	if matrix, _ := (*Local)(p).build(x); p.penalty == 0 {
		for i := range matrix.Rows {
			floor = max(floor, singular*matrix.Row(i)[i])
		}
	}
	solution, ok := p.systems[x].Solve(floor)
	if !ok && p.penalty > 0 {
		// The matrix is positive definite, but on a long chain its rounding can exceed the penalty.
		matrix, _ := (*Local)(p).build(x)
		for i := range matrix.Rows {
			matrix.Row(i)[i] *= 1 + singular
		}
		solution, ok = p.systems[x].Solve(0)
	}
	if !ok {
		solution = minimumNorm((*Local)(p).build(x))
	}
	for y := range values {
		for a := range p.left {
			row := p.target[(a*values*values+label(y, x))*p.right:][:p.right]
			for b := range row {
				row[b] = solution.Data[(a*p.right+b)*solution.Stride+y]
			}
		}
	}
}

// minimumNorm solves a singular system by its eigenvectors, leaving out those without data.
func minimumNorm(matrix, sides kernel.Matrix) kernel.Matrix {
	n, solution := matrix.Rows, kernel.New(matrix.Rows, sides.Cols)
	full := symmetric(matrix)
	var eigen mat.EigenSym
	if !gauge.Finite(full.RawSymmetric().Data) || !eigen.Factorize(full, true) {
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
