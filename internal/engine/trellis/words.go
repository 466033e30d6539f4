package trellis

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/parallel"
)

// wordTree is the prefix tree of a block's words, read in one direction. It has a tier for each
// site. The nodes of the last tier are the words.
type wordTree []tier

// tier lists its nodes by parent: those under parent p are edges[starts[p]:starts[p+1]].
type tier struct {
	edges  []edge
	starts []int32
}

type edge struct{ parent, node, label int32 }

func (w *wordTree) build(s *blockScratch, sites int, way Direction) {
	const wordBits = 16
	s.sorted = s.sorted[:0]
	for word, code := range s.codes {
		read := code
		if way == Leftward {
			read = 0
			for j := range sites {
				read = read<<2 | code>>(2*j)&3
			}
		}
		s.sorted = append(s.sorted, read<<wordBits|uint32(word))
	}
	slices.Sort(s.sorted)
	*w = resize(*w, sites)
	for j := range *w {
		t, shift := &(*w)[j], wordBits+2*(sites-1-j)
		t.edges, t.starts = t.edges[:0], t.starts[:0]
		for i, key := range s.sorted {
			if i > 0 && key>>shift == s.sorted[i-1]>>shift {
				continue
			}
			if i == 0 || key>>(shift+2) != s.sorted[i-1]>>(shift+2) {
				t.starts = append(t.starts, int32(len(t.edges)))
			}
			next := edge{int32(len(t.starts) - 1), int32(len(t.edges)), int32(key >> shift & 3)}
			if j == sites-1 {
				next.node = int32(key & (1<<wordBits - 1))
			}
			t.edges = append(t.edges, next)
		}
		t.starts = append(t.starts, int32(len(t.edges)))
	}
}

func (t *tier) parents() int { return len(t.starts) - 1 }

// Products multiplies out the matrices of a block's words, one site after another.
// The zero value is ready to use.
type Products struct {
	tiers [MaxBlock]kernel.Matrix // a matrix for each node, stacked
	task  tierTask
}

// Extend takes in the j-th site of a span in the direction, given its matrices stacked by label.
// It returns the products so far. After the last site, those are what Carry takes.
func (p *Products) Extend(t *Trellis, span int, way Direction, j int, matrices kernel.Matrix) kernel.Matrix {
	tree, from := t.levels[span].words[way], matrices.Rows/t.labels
	edges := tree[j].edges
	if j == 0 {
		p.tiers[0].Resize(len(edges)*from, matrices.Cols)
		for _, e := range edges {
			copy(p.tiers[0].Part(int(e.node), len(edges)).Data, matrices.Part(int(e.label), t.labels).Data)
		}
		return p.tiers[0]
	}
	p.tiers[j].Resize(len(edges)*p.tiers[j-1].Rows/tree[j].parents(), matrices.Cols)
	p.task = tierTask{tier: &tree[j], labels: t.labels, parents: p.tiers[j-1], nodes: p.tiers[j], matrices: matrices}
	p.task.run(extend, tree[j].parents())
	return p.tiers[j]
}

// Sums holds the outer products of the rows on either side of a block, summed by word, and takes
// them back through the block's sites. With the Products, they give each site's Outer:
//
//	near rows --[ products ]-- site j --[ retreats ]-- far rows
//
// The zero value is ready to use.
type Sums struct {
	tree   wordTree
	labels int
	tiers  [MaxBlock]kernel.Matrix // a matrix for each node, stacked
	task   tierTask
}

// Gather is Outer for a block. It makes the last site's sums.
func (s *Sums) Gather(t *Trellis, span int, way Direction, near, far kernel.Matrix) {
	v := &t.levels[span]
	s.tree, s.labels = v.words[way], t.labels
	t.Outer(span, way, s.tiers[len(s.tree)-1].Resize(v.labels*near.Cols, far.Cols), near, far)
}

// Retreat makes the sums of site j-1 from those of site j, whose matrices are oriented backwards.
func (s *Sums) Retreat(j int, matrices kernel.Matrix) {
	tier := &s.tree[j]
	s.tiers[j-1].Resize(tier.parents()*s.tiers[j].Rows/len(tier.edges), matrices.Cols)
	s.task = tierTask{tier: tier, labels: s.labels, parents: s.tiers[j-1], nodes: s.tiers[j], matrices: matrices}
	s.task.run(retreat, tier.parents())
}

// Site sets out to the Outer of site j, stacked by label. The products have reached the site before.
func (s *Sums) Site(out kernel.Matrix, j int, before *Products) {
	clear(out.Data)
	if j == 0 {
		for _, e := range s.tree[0].edges {
			s.add(out.Part(int(e.label), s.labels), 0, e.parent, before, 0, e.node)
		}
		return
	}
	s.task = tierTask{tier: &s.tree[j], labels: s.labels, parents: before.tiers[j-1], nodes: s.tiers[j], matrices: out}
	s.task.run(gather, s.labels)
}

// Pair is Site for the sites j and j+1 together, along the edges of one label of the second.
func (s *Sums) Pair(out kernel.Matrix, j, second int, before *Products) {
	clear(out.Data)
	for _, e := range s.tree[j+1].edges {
		if first := s.tree[j].edges[e.parent]; int(e.label) == second {
			s.add(out.Part(int(first.label), s.labels), j, first.parent, before, j+1, e.node)
		}
	}
}

// add adds the sums of a node in a tier, times the product of the j sites up to an ancestor.
func (s *Sums) add(out kernel.Matrix, j int, ancestor int32, before *Products, tier int, node int32) {
	sums := s.tiers[tier].Part(int(node), len(s.tree[tier].edges))
	if j == 0 {
		floats.Add(out.Data, sums.Data)
		return
	}
	rows := kernel.Sequence(0, sums.Rows)
	kernel.AddOuter(out, before.tiers[j-1].Part(int(ancestor), s.tree[j].parents()), rows, sums, rows)
}

// What a tierTask does along each edge.
const (
	extend  = iota // node = parent * matrix
	retreat        // parent += node * matrix
	gather         // matrix += parent^T * node
)

// tierTask multiplies along a tier's edges. Its parts divide what is added to, so the cuts change no bit.
type tierTask struct {
	tier                     *tier
	kind, labels, parts      int
	parents, nodes, matrices kernel.Matrix
}

func (k *tierTask) run(kind, mostParts int) {
	work := k.nodes.Rows * k.nodes.Stride * k.parents.Cols
	k.kind, k.parts = kind, min(blockParts(work), mostParts)
	parallel.Run(k, k.parts)
}

// RunPart handles a range of parents, or for gather some of the labels.
func (k *tierTask) RunPart(part int) {
	t, edges := k.tier, k.tier.edges
	if k.kind != gather {
		edges = edges[t.starts[part*t.parents()/k.parts]:t.starts[(part+1)*t.parents()/k.parts]]
	}
	height, matrixHeight := k.nodes.Rows/len(t.edges), k.matrices.Rows/k.labels
	rows := kernel.Sequence(0, height)
	for i, e := range edges {
		parent, node := k.parents.Slice(int(e.parent)*height, int(e.parent+1)*height), k.nodes.Slice(int(e.node)*height, int(e.node+1)*height)
		switch matrix := k.matrices.Slice(int(e.label)*matrixHeight, int(e.label+1)*matrixHeight); {
		case k.kind == extend:
			kernel.Product(node, rows, parent, rows, matrix, false)
		case k.kind == retreat:
			kernel.Product(parent, rows, node, rows, matrix, i > 0 && edges[i-1].parent == e.parent)
		case int(e.label)%k.parts == part:
			kernel.AddOuter(matrix, parent, rows, node, rows)
		}
	}
}
