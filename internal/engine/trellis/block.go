package trellis

import (
	"runtime"
	"slices"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/parallel"
)

// MaxBlock is the most sites in a block.
const MaxBlock = 7

// outerRows is the number of rows whose outer products are added together, while they are in cache.
const outerRows = 32

// blockScratch is the work space for laying out a block.
type blockScratch struct {
	ids, words, counts []int32
	orders             [2][]int32
	codes, sorted      []uint32
}

// branchBlock is branch for a span of several sites. Its labels are the words that occur there.
func (t *Trellis) branchBlock(v *level, parents int, nodes []int32, labels []uint8, stride, sites int) (children int) {
	s := &t.scratch
	s.ids, s.words, s.codes = resize(s.ids, 1<<(2*sites)), resize(s.words, len(nodes)), s.codes[:0]
	clear(s.ids)
	for i := range nodes {
		code := int32(0)
		for _, label := range labels[i*stride:][:sites] {
			code = code<<2 | int32(label)
		}
		s.words[i], s.ids[code] = code, 1
	}
	for code, used := range s.ids {
		if s.ids[code] = int32(len(s.codes)); used != 0 {
			s.codes = append(s.codes, uint32(code))
		}
	}
	for i, code := range s.words {
		s.words[i] = s.ids[code]
	}
	for way := range v.words {
		v.words[way].build(s, sites, Direction(way))
	}

	s.orders[0] = s.sortBy(s.orders[0], kernel.Sequence(0, len(nodes)), nodes, parents)
	s.orders[1] = s.sortBy(s.orders[1], s.orders[0], s.words, len(s.codes))
	v.parents, v.labels, v.cuts, v.parent = parents, len(s.codes), v.cuts[:0], slices.Grow(v.parent[:0], len(nodes)+kernel.Lookahead)
	for _, i := range s.orders[1] {
		newWord := int(s.words[i]) == len(v.cuts)
		if newWord {
			v.cuts = append(v.cuts, int32(len(v.parent)))
		}
		if newWord || v.parent[len(v.parent)-1] != nodes[i] {
			v.parent = append(v.parent, nodes[i])
		}
		nodes[i] = int32(len(v.parent) - 1)
	}
	v.cuts = append(v.cuts, int32(len(v.parent)))
	return len(v.parent)
}

// sortBy returns the items in out's memory, in a stable order by their keys, which lie below the limit.
func (s *blockScratch) sortBy(out, items, keys []int32, limit int) []int32 {
	out, s.counts = resize(out, len(items)), resize(s.counts, limit+1)
	clear(s.counts)
	for _, key := range keys {
		s.counts[key+1]++
	}
	for key := range limit {
		s.counts[key+1] += s.counts[key]
	}
	for _, item := range items {
		out[s.counts[keys[item]]] = item
		s.counts[keys[item]]++
	}
	return out
}

// blockParts is how many parts to cut a block's work into. No sum spans two, so it may depend on the threads.
func blockParts(work int) int {
	if work < 2*blockWork {
		return 1
	}
	return min(work/blockWork, 8*runtime.GOMAXPROCS(0)-7, maxParts)
}

// blockTask is a Carry or an Outer across a block. It takes one word at a time, so that the word's
// matrix stays in cache. Each result is added up by one part, so the cuts change no bit.
type blockTask task

func (k *blockTask) run() {
	v := k.level
	// Children that share a parent add up in it, so the parts must then divide the parents.
	k.add = !k.outer && !k.growing && len(v.parent) > v.parents
	if k.parts = blockParts((*task)(k).work()); k.add {
		k.parts = min(k.parts, len(v.parent)/v.labels/outerRows)
	} else {
		k.parts = min(k.parts, v.labels)
	}
	k.parts = max(k.parts, 1)
	parallel.Run(k, k.parts)
}

// RunPart handles a range of words, or of parents.
func (k *blockTask) RunPart(part int) {
	v := k.level
	first, end := part*v.labels/k.parts, (part+1)*v.labels/k.parts
	low, high := int32(part*v.parents/k.parts), int32((part+1)*v.parents/k.parts)
	if k.add {
		first, end = 0, v.labels
		clear(k.out.Slice(int(low), int(high)).Data)
	}
	for word := first; word < end; word++ {
		from, to := v.between(v.cuts[word], v.cuts[word+1], k.growing)
		matrix := k.matrices.Part(word, v.labels)
		if k.add {
			i, _ := slices.BinarySearch(to, low)
			j, _ := slices.BinarySearch(to, high)
			from, to = from[i:j], to[i:j]
		}
		if !k.outer {
			kernel.Product(k.out, to, k.in, from, matrix, k.add)
			continue
		}
		clear(matrix.Data)
		for i := 0; i < len(from); i += outerRows {
			j := min(i+outerRows, len(from))
			kernel.AddOuter(matrix, k.in, from[i:j], k.out, to[i:j])
		}
	}
}
