package grown

import (
	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// prefixes holds, for each of some strings, the product of its matrices so far. Unlike a
// trellis it shares nothing, so each string's row can be read at every site.
type prefixes struct {
	kernel.Matrix
	spare   kernel.Matrix
	byLabel [4][]int32
}

func newPrefixes(count int) *prefixes {
	p := &prefixes{Matrix: kernel.New(count, 1)}
	for i := range count {
		p.Row(i)[0] = 1
	}
	return p
}

// extend multiplies each string's row by the matrix of its label, from a stack of them.
func (p *prefixes) extend(matrices kernel.Matrix, labels int, labelOf func(i int) uint8) {
	for label := range p.byLabel {
		p.byLabel[label] = p.byLabel[label][:0]
	}
	for i := range p.Rows {
		label := labelOf(i)
		p.byLabel[label] = append(p.byLabel[label], int32(i))
	}
	p.spare.Resize(p.Rows, matrices.Cols)
	for label, strings := range p.byLabel[:labels] {
		kernel.Product(p.spare, strings, p.Matrix, strings, matrices.Part(label, labels), false)
	}
	p.Matrix, p.spare = p.spare, p.Matrix
}

func labelMatrices(site gauge.Site) kernel.Matrix {
	labels := kernel.New(4*site.Left, site.Right)
	transfer.Labels(labels, site, trellis.Rightward)
	return labels
}
