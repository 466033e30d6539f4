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
	transfers            transfer.Builder
	byTransfers, factors kernel.Matrix
	// slopes holds the derivative of C by the prefix tree's leaves, which the forward pass finds anyway.
	slopes network.Rows
	zeros  []int32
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
			transfer.Mean(transfers)
		}
	}
	backward := func(bySite []float64, matrices, byMatrices network.Rows) {
		byTransfers := byMatrices[network.Inputs]
		if labels > network.MeanLabel {
			transfer.MeanAdjoint(s.byTransfers.Resize(2*packed, byTransfers.Cols), byTransfers)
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
	powers := [2][]int{make([]int, transfer.Packed(bond)), make([]int, bond)}
	findPowers := func() {
		for a := range bond {
			powers[network.Pairs][a] = min(max(a-s.held+1, 0), 1)
			for c := range a + 1 {
				powers[network.Inputs][transfer.Index(a, c)] = powers[network.Pairs][a] + powers[network.Pairs][c]
			}
		}
	}
	// across sets out to the weighted sum, at each leaf of one tree, of the other tree's rows.
	across := func(out kernel.Matrix, kind int, way trellis.Direction, rows [2]network.Rows) kernel.Matrix {
		tree := &s.strings.Trellises[kind]
		out = out.Slice(0, tree.Leaves(way))
		tree.Cross(way.Reverse(), out, rows[way.Reverse()][kind])
		return out
	}
	total := func(out []float64, rows [2]network.Rows) {
		findPowers()
		sum, samples := s.strings.SumSquares, float64(s.strings.Samples)
		byPower := [3]float64{sum}
		for kind, left := range rows[trellis.Rightward] {
			slope := across(s.slopes[kind].Resize(left.Rows, left.Cols), kind, trellis.Rightward, rows)
			s.scaleColumns(slope, slope, func(j int) float64 { return weights[kind][j] })
			s.slopes[kind].Rows = slope.Rows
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
		factor := slopes[0] / float64(s.strings.Samples)
		byPower := [3]float64{factor, factor * scale, factor * scale * scale}
		for kind, leaves := range out {
			if way == trellis.Rightward {
				s.scaleColumns(leaves, s.slopes[kind], func(j int) float64 { return byPower[powers[kind][j]] })
			} else {
				s.scaleColumns(leaves, across(leaves, kind, way, rows), func(j int) float64 { return weights[kind][j] * byPower[powers[kind][j]] })
			}
		}
	})
}

// scaleColumns sets the first rows of out to those of in, with each column times its factor.
func (s *squared) scaleColumns(out, in kernel.Matrix, factor func(column int) float64) {
	clear(s.factors.Resize(1, in.Cols).Data)
	for j := range in.Cols {
		s.factors.Data[j] = factor(j)
	}
	s.zeros = slices.Grow(s.zeros, in.Rows)
	kernel.Hadamard(out, kernel.Sequence(0, in.Rows+1), in, kernel.Sequence(0, in.Rows), s.factors, s.zeros[:in.Rows])
}
