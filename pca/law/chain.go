package law

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/pca/mpo"
)

// chain is sparse site arrays. The states of a bond have any numbers, and both end bonds have only 0.
type chain [][]edge

type edge struct {
	from, label, to int // the label is 2 output + input
	weight          float64
}

// add puts a matrix at a site, with its states counted from the given ones. At the ends it is contracted with the vectors.
func (c chain) add(site int, step matrix, input, from, to int, first, last []float64) {
	states := len(first)
	for i, chance := range step {
		state, next := i/(2*states), i%states
		e := edge{from + state, i/states%2*2 + input, to + next, chance}
		if site == 0 {
			e.from, e.weight = 0, e.weight*first[state]
		}
		if site == len(c)-1 {
			e.to, e.weight = 0, e.weight*last[next]
		}
		if e.weight > 0 {
			c[site] = append(c[site], e)
		}
	}
}

// reduce drops the states that lead nowhere, and merges those with the same future or the same past.
// Unlike an SVD, it keeps every entry exact, and none becomes negative.
func (c chain) reduce() {
	for range 4 {
		c[len(c)-1] = summed(c[len(c)-1])
		for site := len(c) - 1; site > 0; site-- {
			c.mergeFutures(site)
		}
		c.mirror()
	}
}

func (c chain) mergeFutures(site int) {
	byFuture, merged := map[string]int{}, map[int]int{}
	var kept []edge
	for rest := c[site]; len(rest) > 0; {
		var future []byte
		size, state := 0, rest[0].from
		for ; size < len(rest) && rest[size].from == state; size++ {
			future = binary.AppendUvarint(binary.AppendUvarint(future, uint64(4*rest[size].to+rest[size].label)), math.Float64bits(rest[size].weight))
		}
		if _, known := byFuture[string(future)]; !known {
			byFuture[string(future)], kept = state, append(kept, rest[:size]...)
		}
		merged[state], rest = byFuture[string(future)], rest[size:]
	}
	arriving := c[site-1][:0]
	for _, e := range c[site-1] {
		if to, alive := merged[e.to]; alive {
			arriving = append(arriving, edge{e.from, e.label, to, e.weight})
		}
	}
	c[site], c[site-1] = kept, summed(arriving)
}

// summed sorts edges, and adds up those that share their places.
func summed(edges []edge) []edge {
	order := func(a, b edge) int { return cmp.Or(a.from-b.from, a.label-b.label, a.to-b.to) }
	slices.SortStableFunc(edges, order)
	sums := edges[:0]
	for _, e := range edges {
		if last := len(sums) - 1; last >= 0 && order(sums[last], e) == 0 {
			sums[last].weight += e.weight
		} else {
			sums = append(sums, e)
		}
	}
	return sums
}

func (c chain) mirror() {
	slices.Reverse(c)
	for _, edges := range c {
		for i, e := range edges {
			edges[i].from, edges[i].to = e.to, e.from
		}
	}
}

// places numbers the states of a bond from 0.
func (c chain) places(bond int) map[int]int {
	places := map[int]int{}
	if bond > 0 {
		for _, e := range c[bond-1] {
			places[e.to] = 0
		}
	}
	if bond < len(c) {
		for _, e := range c[bond] {
			places[e.from] = 0
		}
	}
	for place, state := range slices.Sorted(maps.Keys(places)) {
		places[state] = place
	}
	return places
}

func (c chain) bond() (largest int) {
	for bond := range c {
		largest = max(largest, len(c.places(bond)))
	}
	return largest
}

// arrays uses the chain up.
func (c chain) arrays(mirrored bool) *mpo.MPO {
	if mirrored {
		c.mirror()
	}
	model, left := &mpo.MPO{}, c.places(0)
	for l, edges := range c {
		right := c.places(l + 1)
		site := mpo.Site{Left: max(len(left), 1), Right: max(len(right), 1)}
		site.Data = make([]float64, 4*site.Left*site.Right)
		for _, e := range edges {
			site.Data[site.Index(left[e.from], e.label/2, e.label%2, right[e.to])] += e.weight
		}
		model.Sites, left = append(model.Sites, site), right
	}
	return model
}
