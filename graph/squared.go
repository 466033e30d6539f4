package graph

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// Squared is the paper's loss per input, C / N. The parameters are the model's entries.
const Squared Loss = "squared"

var squaredLoss = LossDefinition{
	Name: Squared, Summary: "the paper's C", Penalised: true, quadratic: true,
	fused: func(c *chain) *gorgonia.Node {
		s := &squared{chain: c}
		return s.join(c.leaves(s))
	},
	measure: measure.SquaredLoss,
	ignorant: func(data *dataset.Dataset) (measure.Value, error) {
		return measure.SquaredLoss(data, 0)(mpo.New(mpo.FullBonds(data.Length(), 1)))
	},
}

// squared builds the paper's loss, as package network writes it.
type squared struct {
	*chain
	transfers          transfer.Builder
	byTransfers, cross kernel.Matrix
}

func (s *squared) matrices(l int, way trellis.Direction) flow {
	site := func(data []float64) gauge.Site { return gauge.Site{Left: s.bonds[l], Right: s.bonds[l+1], Data: data} }
	from, to := transfer.Bonds(site(nil), way)
	labels, packed := s.inputLabels(), transfer.Packed(from)
	forward := func(matrices network.Rows, data []float64) {
		transfers := matrices[network.Inputs]
		transfer.Labels(matrices[network.Pairs], site(data), way)
		s.transfers.Build(transfers, matrices[network.Pairs])
		if labels > network.MeanLabel {
			mean := transfers.Part(network.MeanLabel, labels).Data
			floats.Scale(0.5, floats.AddTo(mean, transfers.Part(0, labels).Data, transfers.Part(1, labels).Data))
		}
	}
	backward := func(bySite []float64, matrices, byMatrices network.Rows) {
		byTransfers := byMatrices[network.Inputs]
		if labels > network.MeanLabel {
			s.byTransfers.Resize(2*packed, byTransfers.Cols)
			for x := range 2 {
				floats.AddScaledTo(s.byTransfers.Part(x, 2).Data, byTransfers.Part(x, labels).Data, 0.5, byTransfers.Part(network.MeanLabel, labels).Data)
			}
			byTransfers = s.byTransfers
		}
		copy(s.byLabels.Resize(4*from, to).Data, byMatrices[network.Pairs].Data)
		s.transfers.AddAdjoint(s.byLabels, matrices[network.Pairs], byTransfers)
		transfer.Unstack(site(bySite), s.byLabels, way)
	}
	return s.siteLayer(l, layout{{labels * packed, transfer.Packed(to)}, {4 * from, to}}, forward, backward)
}

func (s *squared) settle(rows flow, _ trellis.Direction, _ int) flow { return rows }

func (s *squared) join(leaves [2]flow) *gorgonia.Node {
	// The weight of each column in the inner product of two rows. The pairs enter C with -2.
	bond := leaves[0].layout[network.Pairs].cols
	weights := [2][]float64{transfer.Multiplicities(bond), slices.Repeat([]float64{-2}, bond)}
	// across sets out to the derivative of C, times a factor, by the leaves of one tree.
	across := func(out kernel.Matrix, kind int, way trellis.Direction, rows [2]network.Rows, factor float64) kernel.Matrix {
		tree := &s.strings.Trellises[kind]
		out = out.Slice(0, tree.Leaves(way))
		tree.Cross(way.Reverse(), out, rows[way.Reverse()][kind])
		for i := range out.Rows {
			row := out.Row(i)
			for j, weight := range weights[kind] {
				row[j] *= weight * factor
			}
		}
		return out
	}
	total := func(out []float64, rows [2]network.Rows) {
		sum := s.strings.SumSquares
		for kind, left := range rows[trellis.Rightward] {
			slope := across(s.cross.Resize(left.Rows, left.Cols), kind, trellis.Rightward, rows, 1)
			sum += floats.Dot(slope.Data, left.Data[:len(slope.Data)])
		}
		out[0] = sum / float64(s.strings.Samples)
	}
	return s.joinLayer(leaves, nil, total, func(out network.Rows, way trellis.Direction, rows [2]network.Rows, slopes []float64) {
		for kind := range out {
			across(out[kind], kind, way, rows, slopes[0]/float64(s.strings.Samples))
		}
	})
}
