// Package evolve runs the automata that physicists use, on a ring, for tests. It shares no code with package law.
package evolve

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/pca/automaton"
)

// Step draws the next row.
type Step func(row automaton.Row, rng *rand.Rand) automaton.Row

// Bits returns a rule's table, of 8 entries at radius 1, 32 at radius 2, and so on.
func Bits(rule uint64, size int) (table []float64) {
	for k := range size {
		table = append(table, float64(rule>>k&1))
	}
	return table
}

// Blend takes the second table with a chance, and otherwise the first.
func Blend(first, second []float64, chance float64) (table []float64) {
	for k := range first {
		table = append(table, (1-chance)*first[k]+chance*second[k])
	}
	return table
}

// DomanyKinzel is that automaton's table.
func DomanyKinzel(p1, p2 float64) []float64 { return []float64{0, p1, 0, p1, p1, p2, p1, p2} }

// Chances makes each cell 1 with the chance of its neighbourhood.
func Chances(table []float64) Step {
	radius := map[int]int{8: 1, 32: 2, 128: 3, 512: 4}[len(table)]
	return func(row automaton.Row, rng *rand.Rand) automaton.Row {
		next := make(automaton.Row, len(row))
		for site := range row {
			k := 0
			for at := site - radius; at <= site+radius; at++ {
				k = 2*k + int(row[(at+len(row))%len(row)])
			}
			if rng.Float64() < table[k] {
				next[site] = 1
			}
		}
		return next
	}
}

// Hopping moves each particle into an empty cell on its right with a chance.
func Hopping(chance float64) Step {
	return func(row automaton.Row, rng *rand.Rand) automaton.Row {
		next := slices.Clone(row)
		for site := range row {
			if right := (site + 1) % len(row); row[site] > row[right] && rng.Float64() < chance {
				next[site], next[right] = 0, 1
			}
		}
		return next
	}
}

// Sequential applies a rule in place, from left to right.
func Sequential(rule automaton.Rule) Step {
	return func(row automaton.Row, _ *rand.Rand) automaton.Row {
		row = slices.Clone(row)
		for site := range row {
			row[site] = rule.Next(row[(site+len(row)-1)%len(row)], row[site], row[(site+1)%len(row)])
		}
		return row
	}
}

// Mirrored runs a step from right to left.
func (s Step) Mirrored() Step {
	return func(row automaton.Row, rng *rand.Rand) automaton.Row {
		row = slices.Clone(row)
		slices.Reverse(row)
		row = s(row, rng)
		slices.Reverse(row)
		return row
	}
}

// From returns the first row and those that follow it.
func (s Step) From(first automaton.Row, steps int, rng *rand.Rand) []automaton.Row {
	rows := []automaton.Row{first}
	for range steps {
		rows = append(rows, s(rows[len(rows)-1], rng))
	}
	return rows
}

// Run begins from a random row.
func (s Step) Run(cells, steps int, rng *rand.Rand) []automaton.Row {
	return s.From(automaton.RandomRow(cells, rng), steps, rng)
}

// Text writes a line of digits for each row.
func Text(rows []automaton.Row) string {
	var text strings.Builder
	for _, row := range rows {
		text.WriteString(row.String() + "\n")
	}
	return text.String()
}
