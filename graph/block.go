package graph

import (
	"fmt"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// pushBlock is push for a span of several sites, whose matrices come in the order of travel.
// It multiplies them out for each word, and so reads the rows once for the whole block.
func (c *chain) pushBlock(span int, way trellis.Direction, near flow, sites []flow) flow {
	far, trellises := flow{layout: near.layout}, &c.strings.Trellises
	inputs, starts := gorgonia.Nodes{near.node}, []int{0}
	for j, site := range sites {
		far.layout = c.beyond(span, way, far.layout, site.layout, j == len(sites)-1)
		inputs, starts = append(inputs, site.node), append(starts, starts[j]+site.shape().TotalSize())
	}
	products, words := new([2]trellis.Products), new(network.Rows)
	pull := layer{name: fmt.Sprint("pull_", span), shape: near.shape(), do: func(out []float64, in [][]float64) {
		c.pull(span, way, near.over(out), far.over(in[0]), *words)
	}}
	// outer gives the derivatives by all the sites' matrices, one after another.
	outer := layer{name: fmt.Sprint("outer_", span), shape: tensor.Shape{starts[len(sites)]}, do: func(out []float64, in [][]float64) {
		for kind := range c.sums {
			sums, labels := &c.sums[kind], [2]int{network.Inputs: c.inputLabels(), network.Pairs: 4}[kind]
			sums.Gather(&trellises[kind], span, way, near.over(in[1])[kind], far.over(in[0])[kind])
			for j := len(sites) - 1; j >= 0; j-- {
				if sums.Site(sites[j].over(out[starts[j]:])[kind], j, &products[kind]); j > 0 {
					sums.Retreat(j, c.flip(sites[j].over(in[2+j])[kind], labels))
				}
			}
		}
	}}
	far.node = c.apply(layer{
		name: fmt.Sprint("push_", span), shape: far.shape(),
		do: func(out []float64, in [][]float64) {
			for kind := range words {
				for j, site := range sites {
					words[kind] = products[kind].Extend(&trellises[kind], span, way, j, site.over(in[1+j])[kind])
				}
				trellises[kind].Carry(span, way, far.over(out)[kind], near.over(in[0])[kind], words[kind])
			}
		},
		derive: func(inputs gorgonia.Nodes, _, gradient *gorgonia.Node) gorgonia.Nodes {
			all := c.apply(outer, append(gorgonia.Nodes{gradient}, inputs...)...)
			return append(gorgonia.Nodes{c.apply(pull, gradient)}, c.split(all, inputs[1:])...)
		},
	}, inputs...)
	return far
}
