// Package transfer turns a site tensor into the matrices that the trellises multiply.
//
// A pair's row is carried by W[y, x], for the label 2y + x. An input's row is a symmetric
// matrix E, which the site takes to the sum over y of W[y, x]^T E W[y, x]. E is packed as its
// upper triangle, so that map is a product with the transfer matrix T[x]:
//
//	T[x][(a,c), (b,d)] = sum over y, and over both orders of a != c, of W[y,x][a,b] * W[y,x][c,d]
package transfer

import (
	"slices"
	"sync"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// Packed is the number of entries in the upper triangle of a bond x bond matrix.
func Packed(bond int) int { return bond * (bond + 1) / 2 }

// Index is the place of entry (a, c) of a symmetric matrix in its packed form.
func Index(a, c int) int { return Packed(max(a, c)) + min(a, c) }

// Multiplicities says how many entries of a symmetric matrix each packed one stands for.
func Multiplicities(bond int) []float64 {
	counts := slices.Repeat([]float64{2}, Packed(bond))
	for a := range bond {
		counts[Index(a, a)] = 1
	}
	return counts
}

// Bonds returns the bond that rows leave and the bond that they reach, in a direction.
func Bonds(site gauge.Site, way trellis.Direction) (from, to int) {
	if way == trellis.Rightward {
		return site.Left, site.Right
	}
	return site.Right, site.Left
}

// Labels stacks the site's four matrices, oriented for rows that travel in the direction.
func Labels(stack kernel.Matrix, site gauge.Site, way trellis.Direction) {
	clear(stack.Data)
	for a := range site.Left {
		for label := range 4 {
			row := site.Data[(4*a+label)*site.Right:][:site.Right]
			if way == trellis.Rightward {
				copy(stack.Row(label*site.Left+a), row)
				continue
			}
			for b, entry := range row {
				stack.Data[(label*site.Right+b)*stack.Stride+a] = entry
			}
		}
	}
}

// Unstack is the inverse of Labels.
func Unstack(site gauge.Site, stack kernel.Matrix, way trellis.Direction) {
	for a := range site.Left {
		for label := range 4 {
			row := site.Data[(4*a+label)*site.Right:][:site.Right]
			if way == trellis.Rightward {
				copy(row, stack.Row(label*site.Left+a))
				continue
			}
			for b := range row {
				row[b] = stack.Data[(label*site.Right+b)*stack.Stride+a]
			}
		}
	}
}

// Builder holds the work space for transfer matrices. The zero value is ready to use.
type Builder struct {
	// spread[0][(label,a), (b,d)] = W[label][a,b], and spread[1][(label,c), (b,d)] = W[label][c,d].
	spread  [2]kernel.Matrix
	adjoint kernel.Matrix
}

func (t *Builder) spreadOut(labels kernel.Matrix) *columns {
	plan := columnPlans.get(labels.Cols, newColumns)
	for i := range t.spread {
		kernel.Mul(t.spread[i].Resize(labels.Rows, Packed(labels.Cols)), labels, plan.spread[i], false)
	}
	return plan
}

// Build stacks T[0] and T[1], given the stack that Labels made.
func (t *Builder) Build(transfers, labels kernel.Matrix) {
	t.spreadOut(labels)
	sums := &rowPlans.get(labels.Rows/4, newRows).forward
	kernel.Hadamard(transfers, sums.starts, t.spread[0], sums.first, t.spread[1], sums.second)
}

// AddAdjoint is Build's derivative. Given a gradient by the transfer matrices, it adds the
// gradient by the label matrices to byLabels.
func (t *Builder) AddAdjoint(byLabels, labels, byTransfers kernel.Matrix) {
	plan, sums := t.spreadOut(labels), &rowPlans.get(labels.Rows/4, newRows).backward
	t.adjoint.Resize(labels.Rows, byTransfers.Cols)
	for i := range t.spread {
		kernel.Hadamard(t.adjoint, sums.starts, byTransfers, sums.first, t.spread[1-i], sums.second)
		kernel.Mul(byLabels, t.adjoint, plan.collect[i], true)
	}
}

// columns holds the 0/1 matrices that copy column b, or d, to each packed column (b,d), and back.
type columns struct{ spread, collect [2]kernel.Matrix }

func newColumns(bond int) *columns {
	var plan columns
	for i := range plan.spread {
		plan.spread[i], plan.collect[i] = kernel.New(bond, Packed(bond)), kernel.New(Packed(bond), bond)
		for d := range bond {
			for b := range d + 1 {
				plan.spread[i].Row([2]int{b, d}[i])[Index(b, d)] = 1
			}
		}
		kernel.Transpose(plan.collect[i], plan.spread[i])
	}
	return &plan
}

// terms lists the pairs of rows whose products kernel.Hadamard adds up.
type terms struct{ starts, first, second []int32 }

func (t *terms) add(first, second int) {
	t.first, t.second = append(t.first, int32(first)), append(t.second, int32(second))
}

func (t *terms) endRow() { t.starts = append(t.starts, int32(len(t.first))) }

type rows struct{ forward, backward terms }

func newRows(bond int) *rows {
	var plan rows
	plan.forward.endRow()
	for x := range 2 {
		for c := range bond {
			for a := range c + 1 {
				for label := x; label < 4; label += 2 {
					plan.forward.add(label*bond+a, label*bond+c)
					if a != c {
						plan.forward.add(label*bond+c, label*bond+a)
					}
				}
				plan.forward.endRow()
			}
		}
	}
	plan.backward.endRow()
	for label := range 4 {
		for a := range bond {
			for c := range bond {
				plan.backward.add(label%2*Packed(bond)+Index(a, c), label*bond+c)
			}
			plan.backward.endRow()
		}
	}
	return &plan
}

// cache keeps one immutable plan for each bond.
type cache[T any] struct {
	sync.Mutex
	plans map[int]*T
}

var (
	columnPlans = cache[columns]{plans: map[int]*columns{}}
	rowPlans    = cache[rows]{plans: map[int]*rows{}}
)

func (c *cache[T]) get(bond int, build func(int) *T) *T {
	c.Lock()
	defer c.Unlock()
	if c.plans[bond] == nil {
		c.plans[bond] = build(bond)
	}
	return c.plans[bond]
}
