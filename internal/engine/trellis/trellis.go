// Package trellis shares the partial contractions of many weighted strings.
//
// A string has one label per site, and each site has one matrix per label. The wanted total is
// the weighted sum, over strings, of their matrix products. The left halves of the strings form
// a prefix tree, the right halves a suffix tree, and a sparse matrix of weights joins the two:
//
//	         o---o . . o---o
//	        /     . .       \
//	root---o       .         o---root
//	        \     . .       /
//	         o---o . . o---o
//	site   0   1   join   2    3
//
// Every node holds one row vector and is contracted once, however many strings pass through it.
//
// Past about log2 N sites from an end, the strings share nothing. Several sites can then be one
// level of a tree, a block, whose labels are the words that the strings spell there. A level is
// therefore a span: a single site, or a block.
//
// A Trellis is only the shape; its callers own the rows. It is not safe for concurrent use.
package trellis

import (
	"slices"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

// Direction is the way in which rows travel along the chain.
type Direction int

// The directions. A push carries rows Rightward, and a pull carries them Leftward.
const (
	Rightward Direction = iota
	Leftward
)

// Reverse returns the other direction.
func (d Direction) Reverse() Direction { return 1 - d }

// Step is the change of a site's index in the direction.
func (d Direction) Step() int { return 1 - 2*int(d) }

// chunkSize is the number of parents whose rows are handled together, while they are in cache.
const chunkSize = 128

// level is one span of a tree. Its children are sorted by label, then by parent.
type level struct {
	parents, labels int
	parent          []int32 // of each child
	// cuts[label*chunks+chunk] is the first child of that label under that chunk of parents.
	// A block has one chunk.
	cuts  []int32
	words [2]wordTree // of a block, by direction
}

func (v *level) chunks() int { return (v.parents + chunkSize - 1) / chunkSize }

// Trellis holds a set of distinct weighted strings. The zero value is ready for Build.
type Trellis struct {
	labels int
	levels []level
	middle int // the first span of the suffix tree
	// leaves[d][i] is the node that string i reaches by travelling in direction d from a root.
	leaves  [2][]int32
	weights []float64
	joins   [2]join // joins[d] carries rows across the middle in direction d
	slots   []int32
	scratch blockScratch
	task    task
}

// Build lays out the strings, reusing the trellis's memory. String i has weights[i], and its
// labels, each below labels and so below 4, are strings[i*length : (i+1)*length]. Span s has the sites
// from cuts[s] to cuts[s+1]-1. The cuts include 0, length / 2 and length.
func (t *Trellis) Build(strings []uint8, cuts []int, labels int, weights []float64) {
	t.labels, t.weights = labels, append(t.weights[:0], weights...)
	length := cuts[len(cuts)-1]
	t.levels, t.middle = resize(t.levels, len(cuts)-1), slices.Index(cuts, length/2)
	var nodes [2]int
	for _, way := range []Direction{Rightward, Leftward} {
		t.leaves[way] = resize(t.leaves[way], len(weights))
		clear(t.leaves[way])
		nodes[way] = 1
		for depth := range t.Depth(way) {
			span := t.Span(way, depth)
			v, labels := &t.levels[span], strings[cuts[span]:]
			if sites := cuts[span+1] - cuts[span]; sites > 1 {
				nodes[way] = t.branchBlock(v, nodes[way], t.leaves[way], labels, length, sites)
			} else {
				nodes[way] = t.branch(v, nodes[way], t.leaves[way], labels, length)
			}
		}
	}
	for way := range t.joins {
		t.joins[way].build(t.leaves[way], t.leaves[1-way], nodes[1-way], weights)
	}
}

// branch adds a level below the given parents, and moves each string's node down to it.
func (t *Trellis) branch(v *level, parents int, nodes []int32, labels []uint8, stride int) (children int) {
	t.slots = resize(t.slots, t.labels*parents)
	slots := t.slots // one for each possible child
	clear(slots)
	for i, node := range nodes {
		slot := int32(labels[i*stride])*int32(parents) + node
		nodes[i], slots[slot] = slot, 1
	}
	v.parents, v.labels, v.cuts, v.words = parents, t.labels, v.cuts[:0], [2]wordTree{}
	parent := resize(v.parent, min(len(nodes), len(slots))+kernel.Lookahead)
	next := int32(0)
	for label := range t.labels {
		for first := 0; first < parents; first += chunkSize {
			v.cuts = append(v.cuts, next)
			chunk := slots[label*parents:][first:min(first+chunkSize, parents)]
			for i, used := range chunk { // without a branch, which would be mispredicted
				parent[next], chunk[i] = int32(first+i), next
				next += used
			}
		}
	}
	v.parent, v.cuts = parent[:next], append(v.cuts, next)
	for i, slot := range nodes {
		nodes[i] = slots[slot]
	}
	return int(next)
}

// Depth is the number of spans in the tree that grows in a direction.
func (t *Trellis) Depth(way Direction) int {
	if way == Rightward {
		return t.middle
	}
	return len(t.levels) - t.middle
}

// Span is the span at a depth, from 0, of the tree that grows in a direction.
func (t *Trellis) Span(way Direction, depth int) int {
	if way == Rightward {
		return depth
	}
	return len(t.levels) - 1 - depth
}

// growing says whether a direction leads from parents to children at a span.
func (t *Trellis) growing(span int, way Direction) bool {
	return (span < t.Depth(Rightward)) == (way == Rightward)
}

// Nodes is the number of rows that arrive beyond a span in a direction.
func (t *Trellis) Nodes(span int, way Direction) int {
	if t.growing(span, way) {
		return len(t.levels[span].parent)
	}
	return t.levels[span].parents
}

// Parents lists the parent of each node that a span adds to its tree.
func (t *Trellis) Parents(span int) []int32 { return t.levels[span].parent }

// Masses visits the spans of one tree from its leaves to its root, with the total weight of the
// strings through each node beyond the span. It uses and returns the scratch space.
func (t *Trellis) Masses(way Direction, scratch [2][]float64, visit func(depth int, masses []float64)) [2][]float64 {
	below, owners := t.weights, t.leaves[way]
	for depth := t.Depth(way) - 1; depth >= 0; depth-- {
		v := &t.levels[t.Span(way, depth)]
		masses := resize(scratch[depth%2], len(v.parent))
		clear(masses)
		for i, owner := range owners {
			masses[owner] += below[i]
		}
		visit(depth, masses)
		scratch[depth%2], below, owners = masses, masses, v.parent
	}
	return scratch
}

func resize[T any](list []T, size int) []T { return slices.Grow(list[:0], size)[:size] }
