package pooled

import (
	"context"
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/law"
)

// The part of an evolution that is turned is at most so large, and at least so small.
const turnedMost, turnedLeast = 120, 8

// turns gives, for a way that time was read, the ways that lie backwards, along the sites, and against them.
var turns = map[string][3]string{
	"down": {"up", "right", "left"}, "up": {"down", "right", "left"}, "right": {"left", "down", "up"}, "left": {"right", "down", "up"},
}

// BetterTime names the way that time should run, if a law then explains the data's first evolution
// far better than it does in the way that was read. Otherwise it is empty.
func BetterTime(data *dataset.Dataset, read string) (better string) {
	rows := busiest(data)
	if len(rows) < turnedLeast || len(rows[0]) < turnedLeast {
		return ""
	}
	searchOf := func(rows []automaton.Row) search {
		s := &sample{inputs: rows[:len(rows)-1], outputs: rows[1:], weights: slices.Repeat([]float64{1}, len(rows)-1)}
		return search{s, context.Background(), random.New(1, "turns")}
	}
	perCell := func(s search, c candidate) float64 { return c.cost / float64(len(s.weights)*(s.length()-2*c.margin)) }
	asRead := searchOf(rows)
	parallel, _ := asRead.parallel()
	coupled := asRead.remembering(parallel)
	if coupled.exact() && coupled.memory < law.MaxMemory && coupled.radius == 1 {
		return ""
	}
	// Each way is given another row for nothing, which may be worth a bit for each of its cells.
	// Many rules, run backwards, are coupled laws, so against one of those a tie is enough.
	slack := math.Ln2 / float64(min(len(rows), len(rows[0])))
	least := min(0.75*perCell(asRead, parallel)-slack, perCell(asRead, coupled)+slack)
	columns := make([]automaton.Row, len(rows[0]))
	for _, row := range rows {
		for site, cell := range row {
			columns[site] = append(columns[site], cell)
		}
	}
	backwards := func(rows []automaton.Row) []automaton.Row {
		rows = slices.Clone(rows)
		slices.Reverse(rows)
		return rows
	}
	for i, turned := range [][]automaton.Row{backwards(rows), columns, backwards(columns)} {
		if least <= 0 {
			break
		}
		s := searchOf(turned)
		if best, _ := s.parallel(); perCell(s, best) < least {
			least, better = perCell(s, best), turns[read][i]
		}
	}
	return better
}

// busiest returns the block of the first evolution in which cells change most.
func busiest(data *dataset.Dataset) (best []automaton.Row) {
	if data.Runs() == nil || data.Windowed() {
		return nil
	}
	run, most := data.Runs()[0], -1
	height, width := min(len(run), turnedMost), min(data.Length(), turnedMost)
	for block := range 9 {
		first, left := block/3*(len(run)-height)/2, block%3*(data.Length()-width)/2
		rows, changes := []automaton.Row{data.InputOf(run[first])[left:][:width]}, 0
		for i, pair := range run[first:][:height] {
			rows = append(rows, data.Output(pair)[left:][:width])
			for site, cell := range rows[i] {
				changes += int(cell ^ rows[i+1][site])
			}
		}
		if changes > most {
			best, most = rows, changes
		}
	}
	return best
}
