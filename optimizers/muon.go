package optimizers

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

func init() {
	RegisterDefault(Definition{
		Name:    "muon",
		Summary: "momentum on minibatch gradients, orthogonalised by Newton-Schulz steps",
		New:     newMuon,
		Memory:  descentMemory,
		Steps:   3000,
		Options: append([]Option{
			{Name: "lr", Default: "0.05", Grown: "0.001", Help: "learning rate", Search: []string{"0.01", "0.02", "0.03", "0.05", "0.07", "0.1"}},
			{Name: "batch", Default: "256", Help: "inputs in a minibatch, or all", Search: []string{"32", "64", "128", "256", "512", "1024"}},
			{Name: "momentum", Default: "0.7", Help: "decay of the velocity", Search: []string{"0.3", "0.5", "0.7", "0.8", "0.9", "0.95"}},
			matrixOption("right"),
			{Name: "iterations", Default: "5", Help: "Newton-Schulz steps"},
		}, scheduleOptions()...),
		Likelihood: []Option{
			{Name: "lr", Default: "0.2", Search: []string{"0.1", "0.2", "0.5", "1", "2", "4"}},
			{Name: "batch", Default: "64", Search: []string{"32", "64", "128", "256", "512", "1024"}},
			{Name: "momentum", Default: "0.8", Search: []string{"0.3", "0.5", "0.7", "0.8", "0.9", "0.95"}},
			{Name: "matrix", Default: "labels", Search: matrixViews},
		},
	})
}

// newMuon builds Muon (Jordan and others, 2024), with Nesterov momentum. For each matrix:
//
//	u = momentum u + g
//	X = g + momentum u,  scaled to a Frobenius norm of 1
//	X = 3.4445 X - 4.7750 (X X^T) X + 2.0315 (X X^T)^2 X        iterations times
//	w = w - lr sqrt(max(1, rows / columns)) X
func newMuon(problem Problem, options *Options) (Optimizer, error) {
	rate, momentum, iterations := readSchedule(options), options.Fraction("momentum"), options.Int("iterations", 1, 100)
	views := readViews(options, problem.Bonds)
	d, err := newDescent(problem, options.Batch("batch"), 1)
	if err != nil {
		return nil, err
	}
	var o orthogonaliser
	d.update = func(w, gradient []float64) error {
		velocity := d.moments[0]
		floats.AddScaledTo(velocity, gradient, momentum, velocity)
		floats.AddScaled(gradient, momentum, velocity)
		for _, v := range views {
			v.add(w, -rate(d.steps)*math.Sqrt(max(1, float64(v.rows)/float64(v.cols))), o.run(v.read(&o.given, gradient), iterations))
		}
		return nil
	}
	return d, nil
}

// orthogonaliser holds the work space of the Newton-Schulz steps.
type orthogonaliser struct{ given, turned, next, gram, polynomial kernel.Matrix }

// run works on the tall one of x and its transpose, as X (X^T X), so that the Gram matrix is small.
func (o *orthogonaliser) run(x kernel.Matrix, iterations int) kernel.Matrix {
	wide := x.Rows < x.Cols
	if wide {
		x = transposed(&o.turned, x)
	}
	if gauge.Normalise(x.Data); floats.Dot(x.Data, x.Data) > 0 { // from a random start, the squares could underflow
		floats.Scale(1/math.Sqrt(floats.Dot(x.Data, x.Data)), x.Data)
	}
	gram, polynomial, next := o.gram.Resize(x.Cols, x.Cols), o.polynomial.Resize(x.Cols, x.Cols), o.next.Resize(x.Rows, x.Cols)
	for range iterations {
		kernel.MulTransposed(gram, x, x)
		kernel.Mul(polynomial, gram, gram, false)
		floats.Scale(2.0315, polynomial.Data)
		floats.AddScaled(polynomial.Data, -4.7750, gram.Data)
		for i := range polynomial.Rows {
			polynomial.Row(i)[i] += 3.4445
		}
		kernel.Mul(next, x, polynomial, false)
		x, next = next, x
	}
	if wide {
		return transposed(&o.given, x)
	}
	return x
}
