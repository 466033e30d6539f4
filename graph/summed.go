package graph

import (
	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// summed makes the layers under which an input's string is its sum of W over all outputs.
type summed struct {
	*chain
	// logarithms says that the layers start from the parameters of a positive model, and not from its entries.
	logarithms bool
}

func (s *summed) settle(rows flow, _ trellis.Direction, _ int) flow { return rows }

func (s *summed) matrices(l int, way trellis.Direction) flow {
	site := func(data []float64) gauge.Site { return gauge.Site{Left: s.bonds[l], Right: s.bonds[l+1], Data: data} }
	from, to := transfer.Bonds(site(nil), way)
	forward := func(matrices network.Rows, data []float64) {
		labels := matrices[network.Pairs]
		transfer.Labels(labels, site(data), way)
		for i := 0; s.logarithms && i < labels.Rows; i++ {
			exponentiate(labels.Row(i))
		}
		// The penalty's label, if there is one, keeps its matrix of zeros.
		floats.AddTo(matrices[network.Inputs].Slice(0, 2*from).Data, labels.Part(0, 2).Data, labels.Part(1, 2).Data)
	}
	backward := func(bySite []float64, matrices, byMatrices network.Rows) {
		s.byLabels.Resize(4*from, to)
		for y := range 2 {
			floats.AddTo(s.byLabels.Part(y, 2).Data, byMatrices[network.Pairs].Part(y, 2).Data, byMatrices[network.Inputs].Slice(0, 2*from).Data)
		}
		if s.logarithms {
			floats.Mul(s.byLabels.Data, matrices[network.Pairs].Data)
		}
		transfer.Unstack(site(bySite), s.byLabels, way)
	}
	return s.siteLayer(l, layout{{s.inputLabels() * from, to}, {4 * from, to}}, forward, backward)
}
