package pooled

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/pca/law"
)

const (
	mostParts                = 12
	seedsTried               = 5
	trialRounds, finalRounds = 15, 300
	// negligible is the expected count below which an output is taken not to have occurred.
	negligible = 1e-3
)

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
