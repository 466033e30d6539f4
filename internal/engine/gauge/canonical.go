package gauge

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// Centre makes every site orthogonal towards one, which gets the whole scale.
func (m *Mover) Centre(sites []Site, centre int) {
	exponent := 0
	for l := range centre {
		exponent += Normalise(sites[l].Data)
		m.Move(&sites[l], &sites[l+1], trellis.Rightward)
	}
	for l := len(sites) - 1; l > centre; l-- {
		exponent += Normalise(sites[l].Data)
		m.Move(&sites[l], &sites[l-1], trellis.Leftward)
	}
	Shift(sites[centre].Data, exponent)
}

// Gram carries a Gram matrix across a site, and returns it in out's memory: half the sum, over
// the labels, of W^T gram W, with each matrix W oriented in the direction.
func (m *Mover) Gram(out, gram []float64, site Site, way trellis.Direction) []float64 {
	product, left, right := blas64.Implementation(), site.Left, site.Right
	tall, wide := len(site.Data)/right, len(site.Data)/left
	m.old = resize(m.old, len(site.Data))
	if way == trellis.Rightward {
		out = resize(out, right*right)
		product.Dgemm(blas.NoTrans, blas.NoTrans, left, wide, left, 1, gram, left, site.Data, wide, 0, m.old, wide)
		product.Dgemm(blas.Trans, blas.NoTrans, right, right, tall, 0.5, site.Data, right, m.old, right, 0, out, right)
		return out
	}
	out = resize(out, left*left)
	product.Dgemm(blas.NoTrans, blas.NoTrans, tall, right, right, 1, site.Data, right, gram, right, 0, m.old, right)
	product.Dgemm(blas.NoTrans, blas.Trans, left, left, wide, 0.5, m.old, wide, site.Data, wide, 0, out, left)
	return out
}
