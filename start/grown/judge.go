package grown

import (
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// judge scores models on held-out data by the sampler's negative log-probability per row.
//
// The squared loss would be a poor judge. Weight that leaks to impossible outputs costs it only
// the square of many small numbers, while the sampler loses their sum.
type judge struct {
	data            *dataset.Dataset
	inputs, outputs []automaton.Row
	// floor is added to every probability, so that one output that cannot be drawn does not decide everything.
	floor float64
	// entropy is the score of predicting every frequency exactly, which nothing beats.
	entropy float64
	// offer, unless nil, is shown each model within the bond that scores below all before.
	offer  func(*mpo.MPO)
	bond   int
	lowest float64
}

func newJudge(data *dataset.Dataset) *judge {
	j := &judge{data: data, lowest: math.Inf(1), floor: math.Ldexp(0.1, -min(data.Length(), 20))}
	for sample := range data.Samples() {
		for pair, end := data.PairsOf(sample); pair < end; pair++ {
			j.inputs, j.outputs = append(j.inputs, data.Input(sample)), append(j.outputs, data.Output(pair))
			j.entropy -= data.Frequency(pair) * math.Log(data.Frequency(pair)+j.floor) / float64(data.Samples())
		}
	}
	return j
}

func (j *judge) score(model *mpo.MPO) (score float64) {
	logs, _ := mpo.NewSampler(model).LogProbabilities(j.inputs, j.outputs) // the lengths agree
	for pair, log := range logs {
		score -= j.data.Frequency(pair) * math.Log(math.Exp(log)+j.floor)
	}
	if score /= float64(j.data.Samples()); j.offer != nil && score < j.lowest && slices.Max(model.Bonds()) <= j.bond {
		j.lowest = score
		j.offer(model)
	}
	return score
}

// perfect says whether there is nothing left to gain, as with exact frequencies.
func (j *judge) perfect(c candidate) bool { return c.score < j.entropy+1e-5 }
