package optimizers

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

const (
	// maxEvaluations ends a line search that goes nowhere.
	maxEvaluations = 50
	maxStore       = 1000
)

func init() {
	Register(Definition{
		Name:    "lbfgs",
		Summary: "gonum's L-BFGS on full-batch gradients of the gorgonia graph",
		New:     newLBFGS,
		Memory: func(size Size, options *Options) float64 {
			return size.GraphBytes(0) + 4*float64(options.Int("store", 1, maxStore))*size.footprint(0).Model
		},
		Steps: 1000,
		Options: []Option{
			{Name: "store", Default: "20", Help: "past steps that shape the next", Search: []string{"3", "5", "10", "20", "40", "80", "160"}},
			{Name: "curvature", Default: "0.9", Help: "the line search's Wolfe factor; smaller searches harder", Search: []string{"0.1", "0.3", "0.5", "0.7", "0.9", "0.99"}},
		},
	})
}

// lbfgs steps gonum's L-BFGS (Nocedal, 1980) with a More-Thuente line search. Minimize owns its
// loop, so this drives the LinesearchMethod below it. A step is one line search.
type lbfgs struct {
	graph     *graph.Graph
	loss      graph.LossDefinition
	direction optimize.LBFGS
	curvature float64
	location  optimize.Location
	current   bool // whether location holds the loss and gradient at its X
	// trail holds X and the gradient at the last Store + 1 points from which a step was taken.
	// Gonum's state is private, and replaying these rebuilds it.
	trail       [][]float64
	evaluations int
	method      optimize.LinesearchMethod
}

func newLBFGS(problem Problem, options *Options) (Optimizer, error) {
	o := &lbfgs{loss: problem.Loss.Definition(), curvature: options.number("curvature", "above 0 and below 1", func(v float64) bool { return v > 0 && v < 1 })}
	o.direction.Store = options.Int("store", 1, maxStore)
	var err error
	o.graph, err = problem.Graph(0)
	return o, err
}

// Step forgets the past steps if they lead nowhere, and stalls only if the gradient does too.
func (o *lbfgs) Step(model *mpo.MPO) error {
	err := o.search(model)
	if errors.Is(err, ErrStalled) && len(o.trail) > 2 {
		o.trail = o.trail[:0]
		err = o.search(model)
	}
	if errors.Is(err, ErrStalled) && o.atMinimum(model) {
		return ErrConverged
	}
	return err
}

// atMinimum says whether the gradient is negligible. It is tiny on the plateau of a random start too,
// but there so is what the model has gained, and logarithms have no such plateau.
func (o *lbfgs) atMinimum(model *mpo.MPO) bool {
	if o.graph.Load(model) != nil {
		return false
	}
	_, gradient, err := o.graph.Evaluate()
	if err != nil {
		return false
	}
	slope := floats.Norm(gradient, 2)
	if o.loss.Quadratic() {
		_, gain := o.graph.Scale()
		return slope*floats.Norm(o.graph.Parameters(), 2) < 1e-3*gain
	}
	return o.loss.Positive && slope < 1e-5
}

func (o *lbfgs) search(model *mpo.MPO) error {
	if err := o.graph.Load(model); err != nil {
		return err
	}
	// A model that is still what the last step stored needs no new evaluation. Under the likelihood
	// loss, storing rounds the parameters, so every step starts afresh, as a resumed one does.
	if !o.current || !slices.Equal(o.location.X, o.graph.Parameters()) {
		o.location.X = append(o.location.X[:0], o.graph.Parameters()...)
		if err := o.evaluate(); err != nil {
			return err
		}
	}
	if len(o.trail) == 0 {
		o.evaluations++
	}
	o.current = false
	o.method.NextDirectioner, o.method.Linesearcher = o, &optimize.MoreThuente{DecreaseFactor: 1e-4, CurvatureFactor: o.curvature}
	operation, stall := o.method.Init(&o.location)
	for tries := 0; operation != optimize.MajorIteration; tries++ {
		if stall != nil || tries == maxEvaluations {
			return ErrStalled
		}
		o.evaluations++
		if err := o.evaluate(); err != nil {
			return err
		}
		operation, stall = o.method.Iterate(&o.location)
	}
	o.graph.Store(model)
	o.current = true
	return nil
}

func (o *lbfgs) evaluate() error {
	copy(o.graph.Parameters(), o.location.X)
	loss, gradient, err := o.graph.Evaluate()
	o.location.F, o.location.Gradient = loss, append(o.location.Gradient[:0], gradient...)
	return err
}

// InitDirection begins a line search, continuing from the trail if there is one.
func (o *lbfgs) InitDirection(at *optimize.Location, direction []float64) float64 {
	var x, gradient []float64
	if len(o.trail) == 2*(o.direction.Store+1) {
		x, gradient = o.trail[0][:0], o.trail[1][:0]
		o.trail = slices.Delete(o.trail, 0, 2)
	}
	if o.trail = append(o.trail, append(x, at.X...), append(gradient, at.Gradient...)); len(o.trail) == 2 {
		return o.direction.InitDirection(at, direction)
	}
	return o.direction.NextDirection(at, direction)
}

// NextDirection completes optimize.NextDirectioner.
func (o *lbfgs) NextDirection(at *optimize.Location, direction []float64) float64 {
	return o.InitDirection(at, direction)
}

func (o *lbfgs) Passes(int) float64 { return float64(o.evaluations) }

func (o *lbfgs) MarshalBinary() ([]byte, error) { return state{o.evaluations, o.trail}.encode() }

func (o *lbfgs) UnmarshalBinary(data []byte) error {
	size := len(o.graph.Parameters())
	saved, err := decodeState(data, func(vectors [][]float64) bool { return len(vectors)%2 == 0 && allOfSize(vectors, size) })
	if err != nil {
		return err
	}
	o.evaluations, o.trail, o.current = saved.Count, nil, false
	for point := range slices.Chunk(saved.Vectors, 2) {
		o.InitDirection(&optimize.Location{X: point[0], Gradient: point[1]}, make([]float64, size))
	}
	return nil
}
