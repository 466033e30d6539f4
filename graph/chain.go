package graph

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// layout describes a node's flat value as two matrices: the inputs', then the pairs'.
type layout [2]struct{ rows, cols int }

func (l layout) shape() tensor.Shape {
	return tensor.Shape{l[0].rows*kernel.Pad(l[0].cols) + l[1].rows*kernel.Pad(l[1].cols)}
}

func (l layout) over(data []float64) network.Rows {
	first := kernel.Over(data, l[0].rows, l[0].cols)
	return network.Rows{first, kernel.Over(data[len(first.Data):], l[1].rows, l[1].cols)}
}

// flow is a node with its layout.
type flow struct {
	node *gorgonia.Node
	layout
}

const settleEvery = 8

// siteLayers is what the chains of the losses do differently.
type siteLayers interface {
	// matrices turns a site's parameters into each label's matrix, oriented in the direction.
	matrices(l int, way trellis.Direction) flow
	// settle may add a layer after the push at a depth. It is asked once in settleEvery sites.
	settle(rows flow, way trellis.Direction, depth int) flow
}

// chain builds the layers that all losses share.
type chain struct {
	*Graph
	builder
	entries           gorgonia.Nodes // what each site's matrices are made from
	most              [2]int         // strings of each kind in a batch
	flipped, byLabels kernel.Matrix
	sums              [2]trellis.Sums
}

// addLoss is the graph's blueprint.
func (g *Graph) addLoss(expression *gorgonia.ExprGraph, prefix string) (total *gorgonia.Node, sites gorgonia.Nodes, err error) {
	g.addParameters(expression, prefix)
	c := &chain{Graph: g, entries: g.sites, most: g.batches.mostStrings()}
	if g.definition.fused != nil {
		total = g.definition.fused(c)
	} else {
		total = c.custom()
	}
	if c.err != nil {
		return nil, nil, c.err
	}
	for _, term := range g.config.Terms {
		added, err := term(g.sites)
		if err = checkScalar(added, err, expression, "an added term"); err != nil {
			return nil, nil, err
		}
		if total, err = gorgonia.Add(total, added); err != nil {
			return nil, nil, err
		}
	}
	return total, g.sites, nil
}

// inputLabels counts the labels of the inputs' strings: two bits, and the penalty's.
func (c *chain) inputLabels() int {
	if c.config.Ridge > 0 {
		return 3
	}
	return 2
}

// leaves contracts the two trees, and returns their leaves by their direction of growth.
func (c *chain) leaves(layers siteLayers) [2]flow {
	return [2]flow{c.half(layers, trellis.Rightward), c.half(layers, trellis.Leftward)}
}

// half contracts one tree from its root to its leaves.
func (c *chain) half(layers siteLayers, way trellis.Direction) flow {
	rows := flow{layout: layout{{1, 1}, {1, 1}}}
	first := make([]float64, rows.shape().TotalSize())
	for _, edge := range rows.over(first) {
		edge.Data[0] = 1
	}
	rows.node = gorgonia.NodeFromAny(c.sites[0].Graph(), tensor.New(tensor.WithBacking(first)), gorgonia.WithName(fmt.Sprintf("edge_%d", way)))
	l, sinceSettling := [2]int{trellis.Leftward: len(c.sites) - 1}[way], 0
	for depth := range c.strings.Trellises[0].Depth(way) {
		span, _, count := c.strings.Place(l, way)
		var sites []flow
		for range count {
			sites, l = append(sites, layers.matrices(l, way)), l+way.Step()
		}
		if count == 1 {
			rows = c.push(span, way, rows, sites[0])
		} else {
			rows = c.pushBlock(span, way, rows, sites)
		}
		if sinceSettling += count; sinceSettling >= settleEvery {
			rows, sinceSettling = layers.settle(rows, way, depth), 0
		}
	}
	return rows
}

// beyond is the layout of the rows after a site. A node's shape is fixed, so it has room for the
// largest level that a batch can have.
func (c *chain) beyond(span int, way trellis.Direction, near, matrices layout, endsSpan bool) (far layout) {
	for kind := range far {
		labels := matrices[kind].rows / near[kind].cols
		far[kind].rows, far[kind].cols = min(near[kind].rows*labels, c.most[kind]), matrices[kind].cols
		if c.batches.perEpoch == 1 && endsSpan {
			far[kind].rows = c.strings.Trellises[kind].Nodes(span, way)
		}
	}
	return far
}

// push carries rows across a single site. Its derivatives are a pull and an outer product.
func (c *chain) push(span int, way trellis.Direction, near, matrices flow) flow {
	far, trellises := flow{layout: c.beyond(span, way, near.layout, matrices.layout, true)}, &c.strings.Trellises
	pull := layer{name: fmt.Sprint("pull_", span), shape: near.shape(), do: func(out []float64, in [][]float64) {
		c.pull(span, way, near.over(out), far.over(in[0]), matrices.over(in[1]))
	}}
	outer := layer{name: fmt.Sprint("outer_", span), shape: matrices.shape(), do: func(out []float64, in [][]float64) {
		for kind, stack := range matrices.over(out) {
			trellises[kind].Outer(span, way, stack, near.over(in[0])[kind], far.over(in[1])[kind])
		}
	}}
	far.node = c.apply(layer{
		name: fmt.Sprint("push_", span), shape: far.shape(),
		do: func(out []float64, in [][]float64) {
			for kind, stack := range matrices.over(in[1]) {
				trellises[kind].Carry(span, way, far.over(out)[kind], near.over(in[0])[kind], stack)
			}
		},
		derive: func(inputs gorgonia.Nodes, _, gradient *gorgonia.Node) gorgonia.Nodes {
			return gorgonia.Nodes{c.apply(pull, gradient, inputs[1]), c.apply(outer, inputs[0], gradient)}
		},
	}, near.node, matrices.node)
	return far
}

// pull carries a gradient by the far rows back across a span, given the push's matrices.
func (c *chain) pull(span int, way trellis.Direction, near, far, matrices network.Rows) {
	for kind, stack := range matrices {
		c.strings.Trellises[kind].Carry(span, way.Reverse(), near[kind], far[kind], c.flip(stack, stack.Rows/near[kind].Cols))
	}
}

// flip transposes each label's matrix.
func (c *chain) flip(stack kernel.Matrix, labels int) kernel.Matrix {
	if rows, cols := labels*stack.Cols, stack.Rows/labels; rows != c.flipped.Rows || cols != c.flipped.Cols {
		clear(c.flipped.Resize(rows, cols).Data)
	}
	for label := range labels {
		kernel.Transpose(c.flipped.Part(label, labels), stack.Part(label, labels))
	}
	return c.flipped
}

// siteLayer adds the layer from a site's parameters to its matrices, and that layer's derivative.
func (c *chain) siteLayer(l int, stacks layout, forward func(matrices network.Rows, site []float64),
	backward func(bySite []float64, matrices, byMatrices network.Rows),
) flow {
	adjoint := layer{name: fmt.Sprintf("matrices_adjoint_%d", l), shape: c.sites[l].Shape(), do: func(out []float64, in [][]float64) {
		backward(out, stacks.over(in[0]), stacks.over(in[1]))
	}}
	return flow{c.apply(layer{
		name: fmt.Sprintf("matrices_%d", l), shape: stacks.shape(),
		do: func(out []float64, in [][]float64) { forward(stacks.over(out), in[0]) },
		derive: func(_ gorgonia.Nodes, output, gradient *gorgonia.Node) gorgonia.Nodes {
			return gorgonia.Nodes{c.apply(adjoint, output, gradient)}
		},
	}, c.entries[l]), stacks}
}

// joinLayer adds the layer from the leaves to a result of the given shape. Its derivative sets out to
// the gradient by the leaves of the tree that grows in the direction, given the gradient by the result.
func (c *chain) joinLayer(leaves [2]flow, shape tensor.Shape, forward func(out []float64, rows [2]network.Rows),
	backward func(out network.Rows, way trellis.Direction, rows [2]network.Rows, slopes []float64),
) *gorgonia.Node {
	both := func(in [][]float64) [2]network.Rows {
		return [2]network.Rows{leaves[0].over(in[0]), leaves[1].over(in[1])}
	}
	return c.apply(layer{
		name: "join", shape: shape,
		do: func(out []float64, in [][]float64) { forward(out, both(in)) },
		derive: func(inputs gorgonia.Nodes, _, gradient *gorgonia.Node) (gradients gorgonia.Nodes) {
			for way, side := range leaves {
				gradients = append(gradients, c.apply(layer{
					name: fmt.Sprintf("join_adjoint_%d", way), shape: side.shape(),
					do: func(out []float64, in [][]float64) {
						backward(side.over(out), trellis.Direction(way), both(in), in[2])
					},
				}, inputs[0], inputs[1], gradient))
			}
			return gradients
		},
	}, leaves[0].node, leaves[1].node)
}

func ones(count int) []float64 { return slices.Repeat([]float64{1}, count) }
