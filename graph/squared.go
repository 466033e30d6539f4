package graph

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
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
	// powers[kind][j] is the power of the scale that column j carries, given the indices that are held.
	powers, factors := [2][]int{make([]int, transfer.Packed(bond)), make([]int, bond)}, make([]float64, transfer.Packed(bond))
	findPowers := func() {
		for a := range bond {
			powers[network.Pairs][a] = min(max(a-s.held+1, 0), 1)
			for c := range a + 1 {
				powers[network.Inputs][transfer.Index(a, c)] = powers[network.Pairs][a] + powers[network.Pairs][c]
			}
		}
	}
	// across sets out to the derivative of C at a scale, times a factor, by the leaves of one tree.
	across := func(out kernel.Matrix, kind int, way trellis.Direction, rows [2]network.Rows, scale, factor float64) kernel.Matrix {
		tree, factors := &s.strings.Trellises[kind], factors[:out.Cols]
		for j, weight := range weights[kind] {
			factors[j] = weight * factor * [3]float64{1, scale, scale * scale}[powers[kind][j]]
		}
		out = out.Slice(0, tree.Leaves(way))
		tree.Cross(way.Reverse(), out, rows[way.Reverse()][kind])
		for i := range out.Rows {
			row := out.Row(i)[:len(factors)]
			for j, factor := range factors {
				row[j] *= factor
			}
		}
		return out
	}
	total := func(out []float64, rows [2]network.Rows) {
		findPowers()
		sum, samples := s.strings.SumSquares, float64(s.strings.Samples)
		byPower := [3]float64{sum}
		for kind, left := range rows[trellis.Rightward] {
			slope := across(s.cross.Resize(left.Rows, left.Cols), kind, trellis.Rightward, rows, 1, 1)
			part := floats.Dot(slope.Data, left.Data[:len(slope.Data)])
			if sum += part; s.held == 0 {
				byPower[powers[kind][0]] = part
				continue
			}
			for j, power := range powers[kind] {
				byPower[power] += blas64.Implementation().Ddot(slope.Rows, slope.Data[j:], slope.Stride, left.Data[j:], left.Stride)
			}
		}
		s.square, s.overlap = byPower[2]/samples, byPower[1]/(-2*samples)
		if out[0] = sum / samples; s.config.BestScale {
			_, gain := s.Scale()
			out[0] = byPower[0]/samples - gain
		}
	}
	return s.joinLayer(leaves, nil, total, func(out network.Rows, way trellis.Direction, rows [2]network.Rows, slopes []float64) {
		// At the best scale the loss is level in the scale, so the derivative takes that as a constant.
		scale := 1.0
		if s.config.BestScale {
			scale, _ = s.Scale()
		}
		for kind := range out {
			across(out[kind], kind, way, rows, scale, slopes[0]/float64(s.strings.Samples))
		}
	})
}
