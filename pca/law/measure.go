package law

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// Likelihood is measure.Likelihood of the law under its own boundary, on rows of any length.
func (l *Law) Likelihood(data *dataset.Dataset) measure.Value {
	s, total := l.Stepper(l.Boundary), 0.0
	for sample := range data.Samples() {
		for pair, end := data.PairsOf(sample); pair < end; pair++ {
			total -= data.Frequency(pair) * s.LogProbability(data.Input(sample), data.Output(pair))
		}
	}
	return measure.Value(total / float64(data.Samples()*data.Length()))
}

// SquaredLoss is measure.SquaredLoss of the law under its own boundary, without the penalty.
func (l *Law) SquaredLoss(data *dataset.Dataset) measure.Value {
	s, total := l.Stepper(l.Boundary), 0.0
	for sample := range data.Samples() {
		s.load(data.Input(sample))
		all := floats.LogSumExp(s.logWeights(nil))
		if math.IsInf(all, -1) {
			all = 0
		}
		for i, a := range s.strands {
			total += math.Exp(logOverlap(a, a) - 2*all)
			for _, b := range s.strands[:i] {
				total += 2 * math.Exp(logOverlap(a, b)-2*all)
			}
		}
		for pair, end := data.PairsOf(sample); pair < end; pair++ {
			f := data.Frequency(pair)
			total += f * (f - 2*math.Exp(floats.LogSumExp(s.logWeights(l.oriented(data.Output(pair))))-all))
		}
	}
	return measure.Value(max(total, 0) / float64(data.Samples()))
}

// logOverlap is the logarithm of the sum, over all outputs, of the product of their weights in two strands.
func logOverlap(a, b strand) (scale float64) {
	states := len(a.first)
	both, next := make([]float64, states*states), make([]float64, states*states)
	for i := range both {
		both[i] = a.first[i/states] * b.first[i%states]
	}
	for site, ours := range a.steps {
		theirs, total := b.steps[site], 0.0
		clear(next)
		for h := range states {
			for g, weight := range both[h*states:][:states] {
				for output := 0; output < 2 && weight > 0; output++ {
					for i, x := range ours[(2*h+output)*states:][:states] {
						for j, y := range theirs[(2*g+output)*states:][:states] {
							next[i*states+j] += weight * x * y
							total += weight * x * y
						}
					}
				}
			}
		}
		if both, next = next, both; total == 0 {
			return math.Inf(-1)
		} else if total < 1e-100 {
			floats.Scale(1/total, both)
			scale += math.Log(total)
		}
	}
	total := 0.0
	for i, weight := range both {
		total += weight * a.last[i/states] * b.last[i%states]
	}
	return scale + math.Log(total)
}
