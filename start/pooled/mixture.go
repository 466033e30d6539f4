package pooled

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/pca/law"
)

const (
	mostParts                = 12
	seedsTried               = 5
	trialRounds, finalRounds = 15, 300
	// negligible is the expected count below which an output is taken not to have occurred.
	negligible = 1e-3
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

// mixture adds parts for as long as that pays. Each begins from a row that the others explain badly.
func (s search) mixture(v view) candidate {
	t, best := s.tally(v), s.table(v)
	pooled := best.parts[0].Counts.Chances(0.5)
	for len(best.parts) < mostParts && !best.exact() && s.ctx.Err() == nil {
		next, gains := candidate{cost: math.Inf(1)}, t.gains(best.parts)
		for try := range seedsTried {
			seed := floats.MaxIdx(gains)
			if try%2 == 1 {
				seed = s.rng.IntN(len(gains))
			}
			gains[seed] = math.Inf(-1)
			parts := append(loosened(best.parts), t.rows[seed].part(pooled, 1/float64(len(best.parts)+1)))
			if trial := t.hardened(t.improve(parts, trialRounds)); trial.cost < next.cost {
				next = trial
			}
			if next.exact() && next.cost < best.cost {
				break
			}
		}
		if next.cost > best.cost+trialRounds { // more rounds will not make that up
			break
		}
		if next = t.pruned(t.hardened(t.improve(next.parts, finalRounds))); next.cost > best.cost-1 {
			break
		}
		best = next
	}
	return best
}

// loosened returns parts whose chances can move again, since one of exactly 0 never does.
func loosened(parts []law.Part) []law.Part {
	parts = slices.Clone(parts)
	for i, part := range parts {
		parts[i].Steps = slices.Clone(part.Steps)
		floats.Scale(0.998, parts[i].Steps)
		floats.AddConst(0.001, parts[i].Steps)
	}
	return parts
}

// part is the row's own table, drawn a little towards the given chances.
func (row tally) part(towards []float64, weight float64) law.Part {
	counts := make(law.Counts, len(towards))
	for context, chance := range towards {
		counts[context] = [2]float64{0.2 * (1.01 - chance), 0.2 * (chance + 0.01)}
	}
	row.addTo(counts, 1)
	part := law.Table(counts.Chances(0.5))
	part.Weight = weight
	return part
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

// gains is how much better each row's own table explains it than the parts do.
func (t *tallies) gains(parts []law.Part) (gains []float64) {
	counts := make(law.Counts, t.contexts())
	t.expect(parts, func(row tally, log float64, _ []float64) {
		clear(counts)
		row.addTo(counts, 1)
		gains = append(gains, -log-counts.Loss(counts.Chances(0)))
	})
	return gains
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

// hardened rounds all parts to rules, or else one at a time, where that lowers the cost.
// Expectation-maximisation only creeps towards a chance of 0.
func (t *tallies) hardened(c candidate) candidate {
	for only := -1; only < len(c.parts) && !c.exact() && !math.IsInf(c.cost, 1); only++ {
		parts, near := slices.Clone(c.parts), false
		for k, part := range parts {
			if only >= 0 && k != only {
				continue
			}
			parts[k].Steps = slices.Clone(part.Steps)
			for i, chance := range part.Steps {
				if off := math.Abs(chance - math.Round(chance)); off < 0.2 || only < 0 && off < 0.49 {
					parts[k].Steps[i], near = math.Round(chance), near || off > 0
				}
			}
		}
		if !near {
			continue
		}
		if trial := t.improve(parts, trialRounds); trial.cost < c.cost {
			c = trial
		}
	}
	return c
}

// pruned drops each part that the others can do without.
func (t *tallies) pruned(c candidate) candidate {
	for k := len(c.parts) - 1; k >= 0 && len(c.parts) > 2; k-- {
		others := slices.Delete(slices.Clone(c.parts), k, k+1)
		if !c.exact() {
			others = loosened(others)
		}
		if trial := t.improve(others, trialRounds); trial.cost < c.cost {
			c, k = trial, min(k, len(trial.parts))
		}
	}
	return c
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
