package optimizers

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/pca-ad/pca-ad/pca/mpo"
)

// FromSolver turns a fresh gorgonia.Solver into an Optimizer on minibatches of the given size,
// or on all inputs for 0.
//
// Gorgonia's solvers keep their state private, so a checkpoint holds the starting model instead,
// and resuming repeats the earlier steps, off the clock. That is exact, but takes as long as they did.
func FromSolver(problem Problem, solver gorgonia.Solver, batch int) (Optimizer, error) {
	d, err := newDescent(problem, batch, 0)
	if err != nil {
		return nil, err
	}
	slopes := make([]float64, len(d.graph.Parameters()))
	var sites []gorgonia.ValueGrad
	rest := slopes
	for _, node := range d.graph.Sites() {
		size := node.Shape().TotalSize()
		sites = append(sites, site{node.Value(), tensor.New(tensor.WithShape(node.Shape()...), tensor.WithBacking(rest[:size:size]))})
		rest = rest[size:]
	}
	d.update = func(_, gradient []float64) error {
		copy(slopes, gradient)
		if err := guard("it", func() error { return solver.Step(sites) }); err != nil {
			return fmt.Errorf("the solver %T is at fault, as it cannot step a plain gorgonia.ValueGrad: %w", solver, err)
		}
		return nil
	}
	return &adapter{descent: d, bonds: problem.Bonds}, nil
}

// site is a parameter node's value with its gradient.
type site struct{ value, gradient gorgonia.Value }

func (s site) Value() gorgonia.Value         { return s.value }
func (s site) Grad() (gorgonia.Value, error) { return s.gradient, nil }

type adapter struct {
	*descent
	bonds []int
	start [][]float64 // the first model's entries, as one vector
}

func (a *adapter) Step(model *mpo.MPO) error {
	if a.steps == 0 {
		a.start = [][]float64{nil}
		for _, site := range model.Sites {
			a.start[0] = append(a.start[0], site.Data...)
		}
	}
	return a.descent.Step(model)
}

func (a *adapter) MarshalBinary() ([]byte, error) { return state{a.steps, a.start}.encode() }

func (a *adapter) UnmarshalBinary(data []byte) error {
	saved, err := decodeState(data, func(vectors [][]float64) bool {
		return len(vectors) <= 1 && allOfSize(vectors, len(a.graph.Parameters()))
	})
	if err != nil {
		return err
	}
	model, rest := mpo.New(a.bonds), slices.Concat(saved.Vectors...)
	for _, site := range model.Sites {
		rest = rest[copy(site.Data, rest):]
	}
	for a.steps < saved.Count && err == nil {
		err = a.Step(model)
	}
	return err
}
