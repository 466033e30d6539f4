package dataset

import (
	"sort"

	"github.com/pca-ad/pca-ad/pca/automaton"
)

const (
	// mostOrdered bounds the steps whose order is kept.
	mostOrdered = 1 << 21
	// shortRuns is how many runs may come before it is clear, from their lengths, that they are a list of pairs.
	shortRuns = 1024
)

// Runs lists the pairs of each evolution in the order of time. It is nil unless the data was read
// as evolutions, and it is no part of the Fingerprint. Of windows, it follows the middle one.
func (d *Dataset) Runs() [][]int { return d.runs }

// Windowed says that the pairs are overlapping stretches of wider rows, so each cell is in several.
func (d *Dataset) Windowed() bool { return d.windowed }

// InputOf returns the input of a pair.
func (d *Dataset) InputOf(pair int) automaton.Row {
	return d.Input(sort.SearchInts(d.first, pair+1) - 1)
}

// order records the steps as they are read. A run goes on for as long as each input is the output before it.
type order struct {
	runs  [][]int // of places in the Builder
	steps int
	last  []uint8
	lost  bool
}

func (o *order) add(input, output []uint8, weight float64, place int) {
	o.steps++
	if o.lost = o.lost || weight != 1 || o.steps > mostOrdered || len(o.runs) > shortRuns && o.steps < 2*len(o.runs); o.lost {
		o.runs = nil
		return
	}
	if string(input) != string(o.last) {
		o.runs = append(o.runs, nil)
	}
	o.runs[len(o.runs)-1], o.last = append(o.runs[len(o.runs)-1], place), append(o.last[:0], output...)
}

// inPairs returns the runs, given the pair of each place.
func (o *order) inPairs(pairs []int) [][]int {
	if o.steps < 2*len(o.runs) {
		return nil
	}
	for _, run := range o.runs {
		for i, place := range run {
			run[i] = pairs[place]
		}
	}
	return o.runs
}
