package graph

import (
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// custom builds a registered loss. Chains of layers give the value of every string, and one last
// layer hands those to the head, which is the user's function of them:
//
//	sites -> squared chain -> W^2 by input, W by pair --+
//	     \                                              +--> head -> loss
//	      -> summed chain --> W by input, W by pair ----+
//
// A chain that the head does not read is left out.
func (c *chain) custom() *gorgonia.Node {
	heads := c.heads
	first, _ := heads.current() // New has made it
	if c.definition.Positive {
		c.entries = c.exponentials()
	}
	var values gorgonia.Nodes
	if first.reads[squares] || first.reads[penalty] {
		heads.squared, values = true, append(values, c.stringValues(&squared{chain: c}, true))
	}
	if !heads.squared || first.reads[totals] || first.reads[pairTotals] {
		heads.summed, values = true, append(values, c.stringValues(&summed{chain: c}, false))
	}
	// sources finds the head's quantities among the chains' values, or among their gradients.
	sources := func(in [][]float64) (s sources) {
		inputs := c.most[network.Inputs]
		if s.weights = in[0][inputs:]; heads.squared {
			s.squares = in[0][:inputs]
		}
		if heads.summed {
			s.totals = in[len(values)-1][:inputs]
		}
		return s
	}
	slopes := make([][]float64, len(values))
	return c.apply(layer{
		name: string(c.definition.Name),
		try:  func(out []float64, in [][]float64) (err error) { out[0], err = heads.value(sources(in)); return err },
		derive: func(inputs gorgonia.Nodes, output, gradient *gorgonia.Node) gorgonia.Nodes {
			size := inputs[0].Shape().TotalSize()
			all := c.apply(layer{
				name: "head_adjoint", shape: tensor.Shape{len(inputs) * size},
				try: func(out []float64, in [][]float64) error {
					clear(out)
					for i := range slopes {
						slopes[i] = out[i*size:][:size]
					}
					return heads.addGradient(sources(slopes), in[1][0])
				},
			}, output, gradient)
			return c.split(all, inputs)
		},
	}, values...)
}

// stringValues contracts a chain, and returns a vector with room for the value of every input's
// string, and then of every pair's.
func (c *chain) stringValues(layers siteLayers, packed bool) *gorgonia.Node {
	leaves := c.leaves(layers)
	if c.err != nil {
		return nil
	}
	bond := leaves[0].layout[network.Pairs].cols
	columns := [2][]float64{ones(bond), ones(bond)}
	if packed {
		columns[network.Inputs] = transfer.Multiplicities(bond)
	}
	starts := [2]int{network.Pairs: c.most[network.Inputs]}
	forward := func(out []float64, rows [2]network.Rows) {
		for kind, weights := range columns {
			ends, _ := c.strings.Trellises[kind].Strings()
			for i := range ends[0] {
				left, right, sum := rows[0][kind].Row(int(ends[0][i])), rows[1][kind].Row(int(ends[1][i])), 0.0
				for j, weight := range weights {
					sum += weight * left[j] * right[j]
				}
				out[starts[kind]+i] = sum
			}
		}
	}
	backward := func(out network.Rows, way trellis.Direction, rows [2]network.Rows, slopes []float64) {
		for kind, weights := range columns {
			clear(out[kind].Data)
			ends, _ := c.strings.Trellises[kind].Strings()
			for i := range ends[0] {
				leaf, other := out[kind].Row(int(ends[way][i])), rows[1-way][kind].Row(int(ends[1-way][i]))
				for j, weight := range weights {
					leaf[j] += slopes[starts[kind]+i] * weight * other[j]
				}
			}
		}
	}
	return c.joinLayer(leaves, tensor.Shape{c.most[network.Inputs] + c.most[network.Pairs]}, forward, backward)
}
