package pooled

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/pca/law"
)

const (
	mostHidden       = 3
	hiddenTrialCells = 30_000
	hiddenRestarts   = 4
)

// hidden tries states that change along the row, from random starts on a part of the sample.
func (s search) hidden(best candidate) candidate {
	v, stride := inner(best.radius, 0, false), s.stride(len(s.inputs), hiddenTrialCells)
	for states := 2; states <= mostHidden; states++ {
		next := candidate{cost: math.Inf(1)}
		for range hiddenRestarts {
			part := law.Part{Weight: 1, First: make([]float64, states), Steps: make([]float64, 2*v.contexts()*states*states)}
			for i := range part.Steps {
				part.Steps[i] = math.Pow(s.rng.Float64(), 2) + 0.01
			}
			floats.AddConst(1/float64(states), part.First)
			normaliseRows(part.Steps, states)
			if trial := s.baumWelch(v, part, stride, 50); trial.cost < next.cost {
				next = trial
			}
		}
		if next.parts == nil {
			break
		}
		if best = s.better(best, s.baumWelch(v, next.parts[0], 1, 20)); len(best.parts[0].First) < states {
			break
		}
	}
	return best
}

// normaliseRows makes chances of the counts of each context and state, and leaves none at exactly 0.
func normaliseRows(steps []float64, states int) {
	for ; len(steps) > 0; steps = steps[2*states:] {
		row := steps[:2*states]
		floats.AddConst(1e-9, row)
		floats.Scale(1/floats.Sum(row), row)
	}
}

// filter carries the chance of each hidden state over a cell, and returns the chance that its output had.
func filter(steps []float64, symbol int, states, next []float64) float64 {
	size, total := len(states), 0.0
	clear(next)
	for state, weight := range states {
		for to, chance := range steps[((symbol>>1*size+state)*2+symbol&1)*size:][:size] {
			next[to] += weight * chance
			total += weight * chance
		}
	}
	for to := range next {
		next[to] /= max(total, 1e-300)
	}
	return total
}

// baumWelch runs expectation-maximisation for a hidden Markov chain, on every stride-th pair.
func (s search) baumWelch(v view, part law.Part, stride, rounds int) candidate {
	size, loss, cells := len(part.First), math.Inf(1), 0.0
	forward, back, behind := make([]float64, size*(s.length()+1)), make([]float64, size), make([]float64, size)
	chances := make([]float64, s.length())
	for round := 0; round < rounds && s.ctx.Err() == nil; round++ {
		steps, first, before := make([]float64, len(part.Steps)), make([]float64, size), loss
		loss, cells = 0, 0
		for pair := 0; pair < len(s.weights); pair += stride {
			symbols, weight := s.symbols(v, pair), s.weights[pair]
			copy(forward, part.First)
			for site, symbol := range symbols {
				chances[site] = filter(part.Steps, symbol, forward[size*site:][:size], forward[size*(site+1):][:size])
				loss, cells = loss-weight*math.Log(chances[site]), cells+weight
			}
			clear(back)
			floats.AddConst(1, back)
			for site := len(symbols) - 1; site >= 0; site-- {
				for state, here := range forward[size*site:][:size] {
					row := ((symbols[site]>>1*size+state)*2 + symbols[site]&1) * size
					behind[state] = 0
					for to, ahead := range back {
						onward := part.Steps[row+to] * ahead / chances[site]
						behind[state] += onward
						steps[row+to] += weight * here * onward
					}
				}
				back, behind = behind, back
			}
			for state := range first {
				first[state] += weight*part.First[state]*back[state] + 1e-9
			}
		}
		normaliseRows(steps, size)
		floats.Scale(1/floats.Sum(first), first)
		if part.Steps, part.First = steps, first; before-loss < 1e-6*cells {
			break
		}
	}
	part.Counts = s.count(v)
	free := float64(v.contexts() * size * (2*size - 1))
	return candidate{v, []law.Part{part}, loss + free*math.Log(1+cells/float64(v.contexts()*size))/2}
}
