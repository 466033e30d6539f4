package measure

import (
	"fmt"
	"math"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// Func measures a model. It keeps work space between calls, so it is not safe for concurrent use.
type Func func(model *mpo.MPO) (Value, error)

// SquaredLoss measures the paper's loss per input, C / N. The ridge is alpha * 2^L / N, and 0
// for a held-out loss.
func SquaredLoss(data *dataset.Dataset, ridge float64) Func {
	carrier := network.Carrier{Strings: network.All(data)}
	edge := carrier.LeftEdge()
	var rows [2]network.Rows
	return func(model *mpo.MPO) (Value, error) {
		if err := sameLength(model, data.Length()); err != nil {
			return Missing(), err
		}
		last, sites := edge, make([]gauge.Site, model.Length())
		for l, site := range model.Sites {
			sites[l] = gauge.Site(site)
			carrier.Extend(&rows[l%2], last, l, sites[l], trellis.Rightward)
			last = rows[l%2]
		}
		misfit := last[network.Inputs].Data[0] - 2*last[network.Pairs].Data[0] + carrier.SumSquares
		loss := max(misfit, 0) / float64(data.Samples())
		if ridge > 0 {
			loss += ridge * math.Ldexp(gauge.Overlap(sites, sites))
		}
		return Value(loss), nil
	}
}

// Likelihood measures the mean negative natural logarithm, per cell, of the sampler's
// probability of the data. Every input counts equally. It is infinite if a pair cannot be drawn.
func Likelihood(data *dataset.Dataset) Func { return likelihood(data, 0) }

// FlooredLikelihood is Likelihood with each cell's chance raised to at least 1e-6. It is finite
// for any model, so it can judge models that were trained on different losses.
func FlooredLikelihood(data *dataset.Dataset) Func { return likelihood(data, 1e-6) }

// CoinFlips is the Likelihood of knowing nothing.
const CoinFlips Value = math.Ln2

func likelihood(data *dataset.Dataset, floor float64) Func {
	inputs, outputs := make([]automaton.Row, 0, data.Pairs()), make([]automaton.Row, 0, data.Pairs())
	for sample := range data.Samples() {
		for pair, end := data.PairsOf(sample); pair < end; pair++ {
			inputs, outputs = append(inputs, data.Input(sample)), append(outputs, data.Output(pair))
		}
	}
	return func(model *mpo.MPO) (Value, error) {
		if err := sameLength(model, data.Length()); err != nil {
			return Missing(), err
		}
		logs, err := mpo.NewSampler(model).FlooredLogProbabilities(inputs, outputs, floor)
		total := 0.0
		for pair, log := range logs {
			total -= data.Frequency(pair) * log
		}
		return Value(total / float64(data.Samples()*data.Length())), err
	}
}

func sameLength(model *mpo.MPO, length int) error {
	if model.Length() != length {
		return fmt.Errorf("the model has %d cells, and the data has %d", model.Length(), length)
	}
	return nil
}
