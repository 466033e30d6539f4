package grown

import (
	"math"

	"github.com/pca-ad/pca-ad/pca/dataset"
)

// surelyRing is the gain, in nats per row, above which open windows are not worth trying.
const surelyRing = 0.03

// ringChoices says which kinds of window to try: ring, open, or both where the data cannot tell.
// On a ring, knowing the far end of the input helps to predict the outputs at the near end.
func ringChoices(training, heldOut *dataset.Dataset) []bool {
	last := training.Length() - 1
	if last < 3 {
		return []bool{false} // every window reaches the far end anyway
	}
	gain := 0.0
	for _, cells := range [][]int{{0, 1, 2, last}, {last, last - 1, last - 2, 0}} {
		gain += max(0, tableScore(training, heldOut, cells[:3], cells[:2])-tableScore(training, heldOut, cells, cells[:2]))
	}
	switch {
	case gain > surelyRing:
		return []bool{true}
	case gain > margin:
		return []bool{false, true}
	}
	return []bool{false}
}

// tableScore counts how some output cells follow some input cells in the training data, and
// returns that table's negative log-probability per held-out row.
func tableScore(training, heldOut *dataset.Dataset, inputCells, outputCells []int) (score float64) {
	const prior = 0.05 // added to every count
	outputs := 1 << len(outputCells)
	counts, totals := make([]float64, outputs<<len(inputCells)), make([]float64, 1<<len(inputCells))
	eachPair := func(data *dataset.Dataset, visit func(input, output int, frequency float64)) {
		for sample := range data.Samples() {
			for pair, end := data.PairsOf(sample); pair < end; pair++ {
				visit(code(data.Input(sample), inputCells), code(data.Output(pair), outputCells), data.Frequency(pair))
			}
		}
	}
	eachPair(training, func(input, output int, frequency float64) {
		counts[input*outputs+output] += frequency
		totals[input] += frequency
	})
	eachPair(heldOut, func(input, output int, frequency float64) {
		score -= frequency * math.Log((counts[input*outputs+output]+prior)/(totals[input]+prior*float64(outputs)))
	})
	return score / float64(heldOut.Samples())
}
