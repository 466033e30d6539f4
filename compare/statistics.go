package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/pca/measure"
)

// Spread is a median with its quartiles. One that falls among misses is missing.
type Spread struct {
	Median measure.Value `json:"median"`
	Lower  measure.Value `json:"q1"`
	Upper  measure.Value `json:"q3"`
}

// SpreadOf interpolates quartiles as NumPy does. A missing value counts as infinitely large.
func SpreadOf(values []measure.Value) Spread {
	sorted := ascending(values)
	return Spread{quantile(sorted, 0.5), quantile(sorted, 0.25), quantile(sorted, 0.75)}
}

func ascending(values []measure.Value) []measure.Value {
	sorted := slices.Clone(values)
	for i, value := range sorted {
		if !value.Exists() {
			sorted[i] = measure.Value(math.Inf(1))
		}
	}
	slices.Sort(sorted)
	return sorted
}

func compareMissingLast(a, b measure.Value) int {
	if a.Exists() && b.Exists() {
		return cmp.Compare(a, b)
	}
	return cmp.Compare(b-b, a-a) // 0 for a value that exists, and otherwise NaN, which sorts first
}

// quantile is infinite if it touches an infinite value.
func quantile(sorted []measure.Value, share float64) measure.Value {
	if len(sorted) == 0 {
		return measure.Missing()
	}
	place := share * float64(len(sorted)-1)
	below, above := sorted[int(place)], sorted[int(math.Ceil(place))]
	if !above.Exists() {
		return above
	}
	return below + measure.Value(place-math.Floor(place))*(above-below)
}

func median(values []measure.Value) measure.Value { return quantile(ascending(values), 0.5) }
