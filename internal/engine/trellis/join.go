package trellis

import "github.com/pca-ad/pca-ad/internal/engine/kernel"

// join is the sparse matrix of weights, by the leaves at which rows arrive: leaf i sums the
// entries from starts[i] to starts[i+1]-1.
type join struct {
	starts, sources []int32
	weights         []float64
}

func (j *join) build(sources, targets []int32, leaves int, weights []float64) {
	starts := resize(j.starts, leaves+2)
	clear(starts)
	for _, target := range targets {
		starts[target+2]++
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	j.sources, j.weights = resize(j.sources, len(sources)), resize(j.weights, len(sources))
	for i, target := range targets {
		entry := starts[target+1]
		starts[target+1]++
		j.sources[entry], j.weights[entry] = sources[i], weights[i]
	}
	j.starts = starts[:leaves+1]
}

// Leaves is the number of leaves of the tree that grows in a direction.
func (t *Trellis) Leaves(way Direction) int { return len(t.joins[way.Reverse()].starts) - 1 }

// MeetsJoin says whether the join lies just beyond a span in a direction.
func (t *Trellis) MeetsJoin(span int, way Direction) bool {
	return span == t.Span(way, t.Depth(way)-1)
}

// Cross carries rows over the join, from the leaves of the tree that grows in the direction
// to the leaves of the other tree.
func (t *Trellis) Cross(way Direction, out, in kernel.Matrix) {
	j := &t.joins[way]
	kernel.Sparse(out, j.starts, j.weights, in, j.sources)
}

// Strings returns each string's leaf in the two trees, by the direction of growth, and its weight.
func (t *Trellis) Strings() (leaves [2][]int32, weights []float64) { return t.leaves, t.weights }
