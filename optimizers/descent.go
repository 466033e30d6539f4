package optimizers

import (
	"slices"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// descent is what the first-order methods share: a step takes a minibatch's gradient from the
// graph, and hands it to an update rule.
type descent struct {
	graph *graph.Graph
	steps int
	// moments is the rule's state. Those that newDescent makes are as long as the parameters.
	moments [][]float64
	update  func(parameters, gradient []float64) error
}

func newDescent(problem Problem, batch, moments int) (*descent, error) {
	g, err := problem.Graph(batch)
	if err != nil {
		return nil, err
	}
	d := &descent{graph: g}
	for range moments {
		d.moments = append(d.moments, make([]float64, len(g.Parameters())))
	}
	return d, nil
}

func descentMemory(size Size, options *Options) float64 {
	return size.GraphBytes(options.Batch("batch"))
}

func (d *descent) Step(model *mpo.MPO) error {
	d.graph.SelectBatch(d.steps)
	if err := d.graph.Update(model, d.update); err != nil {
		return err
	}
	d.steps++
	return nil
}

func (d *descent) Passes(steps int) float64 { return d.graph.Passes(steps) }

func (d *descent) MarshalBinary() ([]byte, error) { return state{d.steps, d.moments}.encode() }

func (d *descent) UnmarshalBinary(data []byte) error {
	saved, err := decodeState(data, func(vectors [][]float64) bool {
		return slices.EqualFunc(vectors, d.moments, func(a, b []float64) bool { return len(a) == len(b) })
	})
	if err != nil {
		return err
	}
	d.steps = saved.Count
	for i, vector := range saved.Vectors {
		copy(d.moments[i], vector)
	}
	return nil
}
