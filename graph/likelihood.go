package graph

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// rescaleEvery is how many sites a row crosses before it is scaled back to a sum of 1.
const rescaleEvery = 8

// likelihood builds
//
//	(sum over inputs of log Z(x)  -  sum over pairs of f log v(x, y)) / (N L)
//
// where Z(x), the total of v(x, y) over all outputs, is the product of the matrices W[0, x] + W[1, x].
type likelihood struct {
	*chain
	// sums[way][depth][kind] holds what a rescaling layer divided each row by.
	sums     [2]map[int]*[2][]float64
	masses   [2][]float64
	byLabels kernel.Matrix
}

// signs has each kind of string's sign in the loss.
var signs = [2]float64{network.Inputs: 1, network.Pairs: -1}

func (k *likelihood) matrices(l int, way trellis.Direction) flow {
	site := func(data []float64) gauge.Site { return gauge.Site{Left: k.bonds[l], Right: k.bonds[l+1], Data: data} }
	from, to := transfer.Bonds(site(nil), way)
	forward := func(matrices network.Rows, data []float64) {
		labels := matrices[network.Pairs]
		transfer.Labels(labels, site(data), way)
		for i := range labels.Rows {
			exponentiate(labels.Row(i))
		}
		floats.AddTo(matrices[network.Inputs].Data, labels.Part(0, 2).Data, labels.Part(1, 2).Data)
	}
	backward := func(bySite []float64, matrices, byMatrices network.Rows) {
		k.byLabels.Resize(4*from, to)
		for y := range 2 {
			floats.AddTo(k.byLabels.Part(y, 2).Data, byMatrices[network.Pairs].Part(y, 2).Data, byMatrices[network.Inputs].Data)
		}
		floats.Mul(k.byLabels.Data, matrices[network.Pairs].Data)
		transfer.Unstack(site(bySite), k.byLabels, way)
	}
	return k.siteLayer(l, layout{{2 * from, to}, {4 * from, to}}, forward, backward)
}

// settle divides each row by its sum, so that long chains do not underflow. The join adds the
// sums' logarithms back. The loss does not depend on them, so the derivative takes them as constants.
func (k *likelihood) settle(rows flow, way trellis.Direction, depth int) flow {
	if depth%rescaleEvery != rescaleEvery-1 {
		return rows
	}
	if k.sums[way] == nil {
		k.sums[way] = map[int]*[2][]float64{}
	}
	l, sums := k.strings.Trellises[0].Site(way, depth), new([2][]float64)
	k.sums[way][depth] = sums
	divide := func(out []float64, in [][]float64) {
		for kind, source := range rows.over(in[0]) {
			target := rows.over(out)[kind]
			for i, sum := range sums[kind] {
				floats.ScaleTo(target.Row(i), 1/sum, source.Row(i))
			}
		}
	}
	return flow{k.apply(layer{
		name: fmt.Sprintf("rescale_%d", l), shape: rows.shape(),
		do: func(out []float64, in [][]float64) {
			for kind, source := range rows.over(in[0]) {
				sums[kind] = sums[kind][:0]
				for i := range k.strings.Trellises[kind].Nodes(l, way) {
					sums[kind] = append(sums[kind], floats.Sum(source.Row(i)))
				}
			}
			divide(out, in)
		},
		derive: func(_ gorgonia.Nodes, _, gradient *gorgonia.Node) gorgonia.Nodes {
			return gorgonia.Nodes{k.apply(layer{name: fmt.Sprintf("rescale_adjoint_%d", l), shape: rows.shape(), do: divide}, gradient)}
		},
	}, rows.node), rows.layout}
}

func (k *likelihood) join(leaves [2]flow) *gorgonia.Node {
	cells := func() float64 { return float64(k.strings.Samples * len(k.sites)) }
	total := func(rows [2]network.Rows) (sum float64) {
		for kind, sign := range signs {
			ends, weights := k.strings.Trellises[kind].Strings()
			for i, weight := range weights {
				sum += sign * weight * math.Log(floats.Dot(rows[0][kind].Row(int(ends[0][i])), rows[1][kind].Row(int(ends[1][i]))))
			}
			sum += sign * (k.dividedOut(kind, trellis.Rightward) + k.dividedOut(kind, trellis.Leftward))
		}
		return sum / cells()
	}
	return k.joinLayer(leaves, total, func(out network.Rows, way trellis.Direction, rows [2]network.Rows, factor float64) {
		for kind, sign := range signs {
			clear(out[kind].Data)
			ends, weights := k.strings.Trellises[kind].Strings()
			for i, weight := range weights {
				leaf, other := int(ends[way][i]), rows[1-way][kind].Row(int(ends[1-way][i]))
				floats.AddScaled(out[kind].Row(leaf), factor*sign*weight/cells()/floats.Dot(rows[way][kind].Row(leaf), other), other)
			}
		}
	})
}

// dividedOut is the weighted sum, over strings, of the logarithms of what one tree divided them by.
func (k *likelihood) dividedOut(kind int, way trellis.Direction) (total float64) {
	k.masses = k.strings.Trellises[kind].Masses(way, k.masses, func(depth int, masses []float64) {
		if sums := k.sums[way][depth]; sums != nil {
			for i, sum := range sums[kind] {
				total += masses[i] * math.Log(sum)
			}
		}
	})
	return total
}

func exponentiate(values []float64) {
	for i, value := range values {
		values[i] = math.Exp(value)
	}
}

func takeLogarithms(entries []float64) error {
	for i, entry := range entries {
		if entry < 0 {
			return errors.New("the likelihood loss needs a model without negative entries: use the positive start")
		}
		entries[i] = math.Log(max(entry, 1e-300))
	}
	return nil
}
