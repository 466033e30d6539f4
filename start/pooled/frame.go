package pooled

import (
	"slices"

	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/law"
)

// mostBands is how many stripes of one colour a side of a frame may have, as a margin and a line.
const mostBands = 3

// unframed leaves out lines of one colour at the edges of an evolution, where they break the law of the rest.
// It returns how many it left out at the top, bottom, left and right.
func (s *sample) unframed() (*sample, [4]int) {
	var frame, deepest [4]int
	depths := s.bands()
	for side := range depths {
		deepest[side] = slices.Max(depths[side])
	}
	core := s.cut(deepest)
	if deepest == frame || core == nil {
		return s, frame
	}
	best := core.table(inner(1, 0, false))
	for radius := 2; radius <= core.widest(); radius++ {
		best = search{sample: core}.better(best, core.table(inner(radius, 0, false)))
	}
	// From the deepest cut, each side gives back as much as follows the law of the rest.
	frame = deepest
	for side := range depths {
		inside := func(depth int) law.Counts {
			other := frame
			other[side] = depth
			return s.cut(other).count(best.view)
		}
		for _, depth := range slices.Backward(depths[side][:len(depths[side])-1]) {
			// A stripe's other lines may be lawful, and would hide its innermost.
			if rest := inside(frame[side]); differ(rest, inside(frame[side]-1)) || differ(rest, inside(depth)) {
				break
			}
			frame[side] = depth
		}
	}
	// One line alone may be a still cell, or the end of an evolution that dies out. It counts only as a row beside an exact rule.
	sides := len(slices.DeleteFunc(slices.Clone(frame[:]), func(depth int) bool { return depth == 0 }))
	if sides < 2 && (frame[0]+frame[1] == 0 || !s.cut(frame).count(best.view).Exact()) {
		return s, [4]int{}
	}
	return s.cut(frame), frame
}

// differ says whether the cells that a whole has beyond a part of it follow another table.
func differ(part, whole law.Counts) bool {
	others := slices.Clone(whole)
	for context, n := range part {
		others[context] = [2]float64{whole[context][0] - n[0], whole[context][1] - n[1]}
	}
	return part.Cost()+others.Cost() < whole.Cost()-law.Settled || part.Exact() && !whole.Exact()
}

// bands lists, for each side, 0 and the depths at which a stripe of one colour ends.
func (s *sample) bands() (depths [4][]int) {
	var rows []automaton.Row
	if len(s.runs) == 1 {
		for _, pair := range s.runs[0] {
			rows = append(rows, s.inputs[pair])
		}
		rows = append(rows, s.outputs[s.runs[0][len(rows)-1]])
	}
	colour := func(line []uint8) int {
		if len(line) == 0 || slices.Min(line) != slices.Max(line) {
			return -1
		}
		return int(line[0])
	}
	stripes := func(lines int, line func(depth int) []uint8) []int {
		ends, last := []int{0}, -1
		for depth := range lines {
			now := colour(line(depth))
			if now < 0 || now != last && len(ends) > mostBands {
				break
			} else if now != last {
				ends = append(ends, 0)
			}
			ends[len(ends)-1], last = depth+1, now
		}
		return ends
	}
	// A margin may run around a frame, so a row is judged without its ends, and a column between those rows.
	height, width := len(rows), s.length()
	column := func(site int) (line []uint8) {
		for _, row := range rows[depths[0][len(depths[0])-1] : height-depths[1][len(depths[1])-1]] {
			line = append(line, row[site])
		}
		return line
	}
	middle := func(row automaton.Row) []uint8 { return row[width/8 : width-width/8] }
	depths[0] = stripes(height/3, func(depth int) []uint8 { return middle(rows[depth]) })
	depths[1] = stripes(height/3, func(depth int) []uint8 { return middle(rows[height-1-depth]) })
	depths[2] = stripes(width/3, column)
	depths[3] = stripes(width/3, func(depth int) []uint8 { return column(width - 1 - depth) })
	return depths
}

// cut returns the one evolution without a frame, or nil if too little is left.
func (s *sample) cut(frame [4]int) *sample {
	if len(s.runs) != 1 || len(s.runs[0])-frame[0]-frame[1] < 2 || s.length()-frame[2]-frame[3] < ShortestRow {
		return nil
	}
	rest, places, right := &sample{counted: s.counted, runs: make([][]int, 1)}, map[int]int{}, s.length()-frame[3]
	for _, pair := range s.runs[0][frame[0] : len(s.runs[0])-frame[1]] {
		if _, known := places[pair]; !known {
			places[pair], rest.weights = len(rest.weights), append(rest.weights, 0)
			rest.inputs, rest.outputs = append(rest.inputs, s.inputs[pair][frame[2]:right]), append(rest.outputs, s.outputs[pair][frame[2]:right])
		}
		rest.weights[places[pair]]++
		rest.runs[0] = append(rest.runs[0], places[pair])
	}
	return rest
}
