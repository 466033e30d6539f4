// Command custom-loss is pca-ad with one more loss: the paper's, plus a charge for every input
// whose outputs do not sum to 1.
package main

import (
	G "gorgonia.org/gorgonia"

	"github.com/pca-ad/pca-ad/cmd/pca-ad/cli"
	"github.com/pca-ad/pca-ad/graph"
)

// squared is the paper's C / N. Summed over all outputs, (W - f)^2 is W^2 - 2 f W + f^2, and
// f is 0 outside the pairs.
func squared(b graph.Batch) *G.Node {
	twice := G.Must(G.Mul(G.NewConstant(2.0), b.Weights))
	pairs := G.Must(G.Sum(G.Must(G.HadamardProd(b.Frequencies, G.Must(G.Sub(b.Frequencies, twice))))))
	total := G.Must(G.Add(G.Must(G.Sum(b.Squares)), pairs))
	return G.Must(G.Add(G.Must(G.Div(total, G.NewConstant(float64(b.Inputs)))), b.Penalty))
}

// normalised adds charge times the mean of (Z - 1)^2, where Z is an input's sum of W.
// The charge must be small, because from a random start the slope of C is near 2^-L.
func normalised(charge float64) func(graph.Batch) (*G.Node, error) {
	return func(b graph.Batch) (*G.Node, error) {
		excess := G.Must(G.Mean(G.Must(G.Square(G.Must(G.Sub(b.Totals, G.NewConstant(1.0)))))))
		return G.Add(squared(b), G.Must(G.Mul(G.NewConstant(charge), excess)))
	}
}

func init() {
	graph.RegisterLoss(graph.LossDefinition{
		Name: "custom", Summary: "the paper's C, with outputs that sum to 1", Build: normalised(1e-6), Penalised: true,
	})
}

func main() { cli.Main() }
