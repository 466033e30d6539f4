package optimizers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

func init() {
	RegisterDefault(Definition{
		Name:    "soap",
		Summary: "Adam in the eigenbasis of Shampoo's preconditioner, on minibatch gradients",
		New:     newSOAP,
		Memory: func(size Size, options *Options) float64 {
			return descentMemory(size, options) + 10*size.footprint(0).Model
		},
		Steps: 3000,
		Options: append([]Option{
			{Name: "lr", Default: "0.01", Grown: "0.0003", Help: "learning rate", Search: []string{"0.003", "0.005", "0.01", "0.02", "0.03"}},
			{Name: "batch", Default: "64", Help: "inputs in a minibatch, or all", Search: []string{"16", "32", "64", "128", "256", "512"}},
			{Name: "beta1", Default: "0.5", Help: "decay of the gradient's mean", Search: []string{"0", "0.3", "0.5", "0.7", "0.8", "0.95"}},
			{Name: "beta2", Default: "0.8", Help: "decay of its mean square, and of the preconditioner", Search: []string{"0.5", "0.7", "0.8", "0.9", "0.95"}},
			{Name: "refresh", Default: "2", Help: "steps between two updates of the bases", Search: []string{"1", "2", "3", "5", "10"}},
			matrixOption("labels"),
			epsilonOption,
		}, scheduleOptions()...),
		Likelihood: []Option{
			{Name: "lr", Default: "0.1", Search: []string{"0.03", "0.1", "0.2", "0.5", "1", "2"}},
			{Name: "batch", Default: "32", Search: []string{"16", "32", "64", "128", "256", "512"}},
			{Name: "beta1", Default: "0.7", Search: []string{"0", "0.3", "0.5", "0.7", "0.8", "0.95"}},
			{Name: "refresh", Default: "3", Search: []string{"1", "2", "3", "5", "10"}},
			{Name: "matrix", Default: "split", Search: matrixViews},
		},
	})
}

// newSOAP builds SOAP (Vyas and others, 2024), without weight decay. For each matrix, at step t from 1:
//
//	m = beta1 m + (1 - beta1) g
//	v = beta2 v + (1 - beta2) (P^T g Q)^2
//	w = w - lr P [ P^T m Q / (1 - beta1^t) / (sqrt(v / (1 - beta2^t)) + epsilon) ] Q^T
//	L = beta2 L + (1 - beta2) g g^T        R = beta2 R + (1 - beta2) g^T g
//	P = QR(L P)                            Q = QR(R Q)        if refresh divides t
//
// Step 0 changes no parameter. It only sets L and R, and takes their eigenvectors for P and Q.
func newSOAP(problem Problem, options *Options) (Optimizer, error) {
	rate, refresh := readSchedule(options), options.Int("refresh", 1, math.MaxInt32)
	s := &soap{beta1: options.Fraction("beta1"), beta2: options.Fraction("beta2"), epsilon: options.Positive("epsilon")}
	views := readViews(options, problem.Bonds)
	d, err := newDescent(problem, options.Batch("batch"), 0)
	if err != nil {
		return nil, err
	}
	keep := func(rows, cols int) kernel.Matrix {
		m := kernel.New(rows, cols)
		d.moments = append(d.moments, m.Data)
		return m
	}
	states := make([]soapState, len(views))
	for i, v := range views {
		states[i] = soapState{
			mean: keep(v.rows, v.cols), square: keep(v.rows, v.cols),
			grams: [2]kernel.Matrix{keep(v.rows, v.rows), keep(v.cols, v.cols)}, bases: [2]kernel.Matrix{keep(v.rows, v.rows), keep(v.cols, v.cols)},
		}
	}
	d.update = func(w, gradient []float64) error {
		for i, v := range views {
			g := v.read(&s.gradient, gradient)
			if d.steps > 0 {
				v.add(w, -rate(d.steps-1), s.direction(&states[i], g, float64(d.steps)))
			}
			s.precondition(&states[i], g, d.steps, refresh)
		}
		return nil
	}
	return d, nil
}

// soapState is one matrix's m and v, its L and R, and its P and Q.
type soapState struct {
	mean, square kernel.Matrix
	grams, bases [2]kernel.Matrix
}

// soap holds the settings and the work space.
type soap struct {
	beta1, beta2, epsilon                    float64
	gradient, half, rotated, turned, product kernel.Matrix
	values, work                             []float64
}

// rotate returns P^T m Q.
func (s *soap) rotate(state *soapState, m kernel.Matrix) kernel.Matrix {
	kernel.MulTransposed(s.half.Resize(m.Rows, m.Cols), state.bases[0], m)
	kernel.Mul(s.rotated.Resize(m.Rows, m.Cols), s.half, state.bases[1], false)
	return s.rotated
}

func (s *soap) direction(state *soapState, g kernel.Matrix, t float64) kernel.Matrix {
	floats.Scale(s.beta1, state.mean.Data)
	floats.AddScaled(state.mean.Data, 1-s.beta1, g.Data)
	square := state.square.Data
	for i, entry := range s.rotate(state, g).Data {
		square[i] = s.beta2*square[i] + (1-s.beta2)*entry*entry
	}
	step, size, unbias := s.rotate(state, state.mean), 1/(1-math.Pow(s.beta1, t)), 1/(1-math.Pow(s.beta2, t))
	for i := range step.Rows {
		row := step.Row(i)
		for j, v := range state.square.Row(i) {
			row[j] *= size / (math.Sqrt(v*unbias) + s.epsilon)
		}
	}
	kernel.Mul(s.half, state.bases[0], step, false)
	kernel.Mul(step, s.half, transposed(&s.turned, state.bases[1]), false)
	return step
}

func (s *soap) precondition(state *soapState, g kernel.Matrix, step, refresh int) {
	for side, m := range [2]kernel.Matrix{transposed(&s.turned, g), g} {
		gram, basis, n := state.grams[side], state.bases[side], m.Cols
		kernel.MulTransposed(s.product.Resize(n, n), m, m)
		floats.Scale(s.beta2, gram.Data)
		floats.AddScaled(gram.Data, 1-s.beta2, s.product.Data)
		if step%refresh != 0 || !gauge.Finite(gram.Data) {
			continue
		}
		if len(s.values) < n {
			s.values, s.work = make([]float64, n), make([]float64, 3*n)
		}
		routines := gonum.Implementation{}
		if step == 0 {
			copy(basis.Data, gram.Data)
			routines.Dsyev(lapack.EVCompute, blas.Upper, n, basis.Data, basis.Stride, s.values, s.work, len(s.work))
			for i := range n {
				slices.Reverse(basis.Row(i)) // the largest first, as the power iteration keeps them
			}
			continue
		}
		// Gonum is row-major, so it factorises the transpose, P^T L, far faster.
		kernel.MulTransposed(s.product, basis, gram)
		gauge.Normalise(s.product.Data)
		routines.Dgelq2(n, n, s.product.Data, s.product.Stride, s.values[:n], s.work)
		routines.Dorgl2(n, n, n, s.product.Data, s.product.Stride, s.values[:n], s.work)
		kernel.Transpose(basis, s.product)
	}
}
