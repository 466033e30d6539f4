package manifold

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// objective is the graph's loss at the best scale, for chains whose bonds fit inside the graph's.
// It may hold a second chain fixed beside them, in a direct sum:
//
//	| held   0    0 |
//	|  0   sites  0 |     is each of the graph's matrices
//	|  0     0    0 |
type objective struct {
	graph *graph.Graph
	bonds []int
	ridge float64
	held  []gauge.Site
	// valued is the chain whose forward pass the graph holds, if any.
	valued []gauge.Site
	passes int
	// The graph's parameters and its gradient, by site.
	parameters, gradient []gauge.Site
}

// GraphBonds widens the bonds that taper towards the ends, so that two chains fit side by side there too.
func GraphBonds(bonds []int) []int {
	wide, widest := slices.Clone(bonds), slices.Max(bonds)
	for l, full := range mpo.FullBonds(len(bonds)-1, widest) {
		if l > 0 && l < len(bonds)-1 && bonds[l] >= full {
			wide[l] = widest
		}
	}
	return wide
}

// over lays sites with the given bonds over a flat vector.
func over(out []gauge.Site, flat []float64, bonds []int) []gauge.Site {
	out = out[:0]
	for l, right := range bonds[1:] {
		out, flat = append(out, gauge.Site{Left: bonds[l], Right: right, Data: flat[:4*bonds[l]*right]}), flat[4*bonds[l]*right:]
	}
	return out
}

// blockRows visits the rows of a chain's sites, each with its place in a wider chain, after the
// indices of a chain that may come before it.
func blockRows(wide, before, sites []gauge.Site, visit func(inWide, own []float64)) {
	for l, site := range sites {
		left, right := 0, 0
		if before != nil && l > 0 {
			left = before[l].Left
		}
		if before != nil && l < len(sites)-1 {
			right = before[l].Right
		}
		for row := range 4 * site.Left {
			visit(wide[l].Data[(4*left+row)*wide[l].Right+right:][:site.Right], site.Data[row*site.Right:][:site.Right])
		}
	}
}

// directSum sets a wide chain of zeros to the sum of two, of which the first may be missing.
func directSum(wide, first, second []gauge.Site) {
	put := func(inWide, own []float64) { copy(inWide, own) }
	blockRows(wide, nil, first, put)
	blockRows(wide, first, second, put)
}

func (o *objective) hold(sites []gauge.Site) {
	o.held, o.valued = sites, o.valued[:0]
	if o.graph.Hold(0); sites != nil {
		o.graph.Hold(sites[len(sites)/2].Left)
	}
}

// value counts as a pass over the data, whether or not a gradient follows.
func (o *objective) value(sites []gauge.Site) (scale, gain float64, err error) {
	o.passes++
	err = o.forward(sites)
	scale, gain = o.graph.Scale()
	return scale, gain, err
}

func (o *objective) forward(sites []gauge.Site) error {
	clear(o.graph.Parameters())
	o.parameters, o.valued = over(o.parameters, o.graph.Parameters(), o.bonds), gauge.CopyChain(o.valued, sites)
	directSum(o.parameters, o.held, sites)
	_, err := o.graph.Value()
	return err
}

// byGradient is the Slopes that the graph's backward pass gives.
func (o *objective) byGradient(out []gauge.Site, at *Point) error {
	if !sameChain(o.valued, at.Sites) { // after resuming, or after a search that led nowhere
		if err := o.forward(at.Sites); err != nil {
			return err
		}
	}
	gradient, err := o.graph.Gradient()
	if err != nil {
		return err
	}
	o.gradient = over(o.gradient, gradient, o.bonds)
	factor := -1 / at.Scale / at.Scale / (1 + o.ridge)
	blockRows(o.gradient, o.held, out, func(inWide, own []float64) { floats.ScaleTo(own, factor, inWide) })
	return nil
}
