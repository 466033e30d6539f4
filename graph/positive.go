package graph

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
)

// The parameters of a loss that needs positive entries are the entries' logarithms.

func exponentiate(values []float64) {
	for i, value := range values {
		values[i] = math.Exp(value)
	}
}

// takeLogarithms fails on a negative entry.
func takeLogarithms(entries []float64) (ok bool) {
	for i, entry := range entries {
		if entry < 0 {
			return false
		}
		entries[i] = math.Log(max(entry, 1e-300))
	}
	return true
}

// exponentials adds the layers from the parameters to the entries of a positive model.
func (c *chain) exponentials() (entries gorgonia.Nodes) {
	for l, site := range c.sites {
		adjoint := layer{name: fmt.Sprint("exp_adjoint_", l), shape: site.Shape(), do: func(out []float64, in [][]float64) { floats.MulTo(out, in[0], in[1]) }}
		entries = append(entries, c.apply(layer{
			name: fmt.Sprint("exp_", l), shape: site.Shape(),
			do: func(out []float64, in [][]float64) { exponentiate(out[:copy(out, in[0])]) },
			derive: func(_ gorgonia.Nodes, output, gradient *gorgonia.Node) gorgonia.Nodes {
				return gorgonia.Nodes{c.apply(adjoint, output, gradient)}
			},
		}, site))
	}
	return entries
}
