package pooled

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/pca/law"
)

// tallies is all that a law drawn per row needs of the sample: how often each symbol occurs in each row.
type tallies struct {
	view
	rows  []tally
	total float64
}

type tally struct {
	weight  float64
	symbols []int32
	times   []float32
}

func (s *sample) tally(v view) *tallies {
	t, places, times := &tallies{view: v}, map[string]int{}, make([]int, 2*v.contexts())
	var key []byte
	for pair, weight := range s.weights {
		clear(times)
		for _, symbol := range s.symbols(v, pair) {
			times[symbol]++
		}
		key = key[:0]
		for _, n := range times {
			key = binary.AppendUvarint(key, uint64(n))
		}
		if _, known := places[string(key)]; !known {
			var row tally
			for symbol, n := range times {
				if n > 0 {
					row.symbols, row.times = append(row.symbols, int32(symbol)), append(row.times, float32(n))
				}
			}
			places[string(key)], t.rows = len(t.rows), append(t.rows, row)
		}
		t.rows[places[string(key)]].weight += weight
		t.total += weight
	}
	return t
}

func (row tally) addTo(counts law.Counts, weight float64) {
	for i, symbol := range row.symbols {
		counts[symbol>>1][symbol&1] += weight * float64(row.times[i])
	}
}

// expect visits each row with its log-likelihood, and the chance that it came from each part.
func (t *tallies) expect(parts []law.Part, visit func(row tally, log float64, shares []float64)) {
	logs, shares := make([][]float64, len(parts)), make([]float64, len(parts))
	for k, part := range parts {
		for _, chance := range append(slices.Clip(part.Steps), part.Weight) {
			logs[k] = append(logs[k], math.Log(chance))
		}
	}
	for _, row := range t.rows {
		top := math.Inf(-1)
		for k, logs := range logs {
			sum := logs[len(logs)-1]
			for i, symbol := range row.symbols {
				sum += float64(row.times[i]) * logs[symbol]
			}
			shares[k], top = sum, max(top, sum)
		}
		total := 0.0
		for k, log := range shares {
			if shares[k] = 0; log > top-40 {
				shares[k] = math.Exp(log - top)
			}
			total += shares[k]
		}
		for k := range shares {
			shares[k] /= max(total, 1)
		}
		visit(row, top+math.Log(total), shares)
	}
}

// improve runs expectation-maximisation. The cost is infinite if no part can give some row.
func (t *tallies) improve(parts []law.Part, rounds int) candidate {
	c, before := candidate{view: t.view, parts: parts}, math.Inf(1)
	for range rounds {
		next, loss := make([]law.Part, len(c.parts)), 0.0
		for k := range next {
			next[k].Counts = make(law.Counts, t.contexts())
		}
		t.expect(c.parts, func(row tally, log float64, shares []float64) {
			loss -= row.weight * log
			for k, share := range shares {
				if next[k].Weight += row.weight * share; share > 0 {
					row.addTo(next[k].Counts, row.weight*share)
				}
			}
		})
		if c.cost = loss; math.IsInf(loss, 1) {
			return c
		}
		c.parts, c.cost = nil, loss-math.Log(1+t.total)/2
		for _, part := range next {
			if part.Weight > negligible*min(t.total, 1) {
				c.parts = append(c.parts, t.maximise(part))
				c.cost += part.Counts.Price() + math.Log(1+t.total)/2
			}
		}
		if math.Abs(before-loss) < 1e-4+1e-8*loss {
			break
		}
		before = loss
	}
	return c
}

// maximise turns a part's expected counts into its chances.
func (t *tallies) maximise(expected law.Part) law.Part {
	for context, n := range expected.Counts {
		for output := range n {
			if n[output] < negligible*min(n[1-output], 1) || n[0]+n[1] < negligible*negligible {
				expected.Counts[context][output] = 0
			}
		}
	}
	part := law.Table(expected.Counts.Chances(0.5))
	part.Weight, part.Counts = expected.Weight/t.total, expected.Counts
	return part
}

// withErrors sorts the parts by weight, and gives those their standard errors, from the observed information.
func (t *tallies) withErrors(parts []law.Part) []law.Part {
	parts = slices.SortedStableFunc(slices.Values(parts), func(a, b law.Part) int { return cmp.Compare(b.Weight, a.Weight) })
	free := len(parts) - 1
	information, score := mat.NewSymDense(free, nil), mat.NewVecDense(free, nil)
	t.expect(parts, func(row tally, _ float64, shares []float64) {
		for k := range free {
			score.SetVec(k, shares[k+1]/parts[k+1].Weight-shares[0]/parts[0].Weight)
		}
		information.SymRankOne(information, row.weight, score)
	})
	var covariance mat.Dense
	singular := covariance.Inverse(information) != nil
	for k := range parts {
		variance := 0.25
		if !singular && k == 0 {
			variance = mat.Sum(&covariance)
		} else if !singular {
			variance = covariance.At(k-1, k-1)
		}
		parts[k].WeightError = math.Sqrt(min(math.Abs(variance), 0.25))
	}
	return parts
}
