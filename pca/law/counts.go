package law

import (
	"math"
	"slices"
)

// Counts holds the zeros and the ones that followed each context.
type Counts [][2]float64

func (c Counts) valid(size int) bool {
	return len(c) == size && !slices.ContainsFunc(c, func(n [2]float64) bool { return !(n[0] >= 0 && n[1] >= 0) })
}

// Seen is how often a context occurred.
func (c Counts) Seen(context int) float64 { return c[context][0] + c[context][1] }

// Exact says whether every context always gave the same output.
func (c Counts) Exact() bool {
	return !slices.ContainsFunc(c, func(n [2]float64) bool { return n[0] > 0 && n[1] > 0 })
}

// Chances returns the share of ones after each context, or the given value for one that never occurred.
func (c Counts) Chances(unseen float64) []float64 {
	chances := make([]float64, len(c))
	for context, n := range c {
		if chances[context] = unseen; n[0]+n[1] > 0 {
			chances[context] = n[1] / (n[0] + n[1])
		}
	}
	return chances
}

// Loss is the negative log-likelihood of the counts under some chances.
func (c Counts) Loss(chances []float64) (loss float64) {
	for context, n := range c {
		if n[0] > 0 {
			loss -= n[0] * math.Log1p(-chances[context])
		}
		if n[1] > 0 {
			loss -= n[1] * math.Log(chances[context])
		}
	}
	return loss
}

// Price is the information, in nats, that it takes to state the table. Each chance is 0, 1 or in
// between with equal odds, and one in between is stated as finely as its count allows.
func (c Counts) Price() (price float64) {
	for _, n := range c {
		if price += math.Log(3) * min(n[0]+n[1], 1); n[0] > 0 && n[1] > 0 {
			price += statement(n[0] + n[1])
		}
	}
	return price
}

// Cost is the information criterion of the counts' own table: the nats that state it, and then the outputs.
func (c Counts) Cost() float64 { return c.Price() + c.Loss(c.Chances(0)) }

// statement is the price of a chance that rests on a count, under Jeffreys' prior.
func statement(count float64) float64 { return math.Log(max(math.Pi*count/2, 1)) / 2 }

// StandardError is that of a chance, as its spread under Jeffreys' prior, which is not 0 after a run of equal outputs.
func StandardError(counts [2]float64) float64 {
	total := counts[0] + counts[1]
	chance := (counts[1] + 0.5) / (total + 1)
	return math.Sqrt(chance * (1 - chance) / (total + 2))
}
