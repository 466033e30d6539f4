package graph

import (
	"slices"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

func TestNodesWithOneHashStayApart(t *testing.T) {
	var b blueprint = func(expression *G.ExprGraph, prefix string) (*G.Node, G.Nodes, error) {
		var vectors, sums G.Nodes
		for i, name := range []string{"v82603089", "v109891963"} { // vectors of these names have one hash
			vectors = append(vectors, G.NodeFromAny(expression, tensor.New(tensor.WithBacking([]float64{1, float64(i)})), G.WithName(prefix+name)))
			sums = append(sums, G.Must(G.Sum(G.Must(G.Square(vectors[i])))))
		}
		loss, err := G.Add(sums[0], sums[1])
		return loss, vectors, err
	}
	if _, err := b.build(G.NewGraph(), "", true); err == nil {
		t.Fatal("gorgonia no longer merges these nodes, so this test checks nothing")
	}
	nodes, err := buildStock(b, false)
	if err != nil {
		t.Fatal(err)
	}
	if outputs, err := compile(nodes).run(0, 1); err != nil || !slices.Equal(numbers(outputs[0]), []float64{3}) {
		t.Errorf("the sum of squares is %v, want 3: %v", outputs, err)
	}
}
