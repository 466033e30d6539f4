package network

import (
	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// Rows holds, for both kinds of string, the contraction of one side of a bond at each node.
type Rows [2]kernel.Matrix

// Edge returns the rows beyond either end of the chain.
func Edge() Rows {
	edge := Rows{kernel.New(1, 1), kernel.New(1, 1)}
	edge[Inputs].Data[0], edge[Pairs].Data[0] = 1, 1
	return edge
}

// Carrier carries rows along Strings that were loaded without a ridge.
type Carrier struct {
	*Strings
	matrices, beforeJoin Rows
	transfers            transfer.Builder
}

// Extend sets out to the rows in, carried across a site, and across the join if that comes next.
func (c *Carrier) Extend(out *Rows, in Rows, l int, site gauge.Site, way trellis.Direction) {
	from, to := transfer.Bonds(site, way)
	transfer.Labels(c.matrices[Pairs].Resize(4*from, to), site, way)
	c.transfers.Build(c.matrices[Inputs].Resize(2*transfer.Packed(from), transfer.Packed(to)), c.matrices[Pairs])
	for kind, matrices := range c.matrices {
		t := &c.Trellises[kind]
		c.arrive(&out[kind], kind, l, way, matrices.Cols, func(rows kernel.Matrix) { t.Carry(l, way, rows, in[kind], matrices) })
	}
}

// Select is Extend for one kind of string, along the edges of one label and with no matrix.
func (c *Carrier) Select(out *kernel.Matrix, in kernel.Matrix, kind, l, label int, way trellis.Direction) {
	c.arrive(out, kind, l, way, in.Cols, func(rows kernel.Matrix) { c.Trellises[kind].Select(l, way, label, rows, in) })
}

// arrive sizes out, lets carry fill the rows beyond a site, and takes them over the join.
func (c *Carrier) arrive(out *kernel.Matrix, kind, l int, way trellis.Direction, cols int, carry func(kernel.Matrix)) {
	t := &c.Trellises[kind]
	if !t.MeetsJoin(l, way) {
		carry(out.Resize(t.Nodes(l, way), cols))
		return
	}
	carry(c.beforeJoin[kind].Resize(t.Nodes(l, way), cols))
	t.Cross(way, out.Resize(t.Leaves(way.Reverse()), cols), c.beforeJoin[kind])
}

// LeftEdge returns the rows that enter site 0. A single site lies in the suffix tree, so then
// they have crossed the join already.
func (c *Carrier) LeftEdge() Rows {
	edge := Edge()
	for kind := range edge {
		if t := &c.Trellises[kind]; t.Depth(trellis.Rightward) == 0 {
			crossed := kernel.New(t.Leaves(trellis.Leftward), 1)
			t.Cross(trellis.Rightward, crossed, edge[kind])
			edge[kind] = crossed
		}
	}
	return edge
}
