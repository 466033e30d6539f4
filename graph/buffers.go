package graph

import (
	"slices"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

// reserve allocates the layers' outputs. Those of the forward pass are kept, because any number of
// backward passes may read them. Those of the backward pass take turns in a few buffers, which
// halves the memory of a long row, and keeps a minibatch's step in cache.
func (p *program) reserve() {
	lastUse := make([]int, len(p.steps))
	for i, step := range p.steps {
		for _, child := range step.children {
			if lastUse[child] = max(lastUse[child], i); step.layer == nil {
				lastUse[child] = len(p.steps) // a stock operation's result may be a view of it
			}
		}
	}
	for _, place := range p.wanted {
		lastUse[place] = len(p.steps)
	}
	var sizes, free []int // of the buffers
	buffer := slices.Repeat([]int{-1}, len(p.steps))
	for i := p.ends[1]; i < len(p.steps); i++ {
		if own := p.steps[i].layer; own != nil && lastUse[i] < len(p.steps) && len(own.shape) > 0 {
			size := own.shape.TotalSize()
			// Buffers of very different sizes stay apart, or all would grow to the largest.
			if at := slices.IndexFunc(free, func(b int) bool { return size <= 2*sizes[b] && sizes[b] <= 16*size }); at >= 0 {
				buffer[i] = free[at]
				free = slices.Delete(free, at, at+1)
			} else {
				buffer[i], sizes = len(sizes), append(sizes, 0)
			}
			sizes[buffer[i]] = max(sizes[buffer[i]], size)
		}
		for _, child := range p.steps[i].children {
			if b := buffer[child]; b >= 0 && lastUse[child] == i && !slices.Contains(free, b) {
				free = slices.Insert(free, 0, b)
			}
		}
	}
	buffers := make([][]float64, len(sizes))
	for b, size := range sizes {
		buffers[b] = kernel.Aligned(size)
	}
	for i, step := range p.steps {
		if step.layer != nil && buffer[i] >= 0 {
			p.values[i] = step.layer.valueOver(buffers[buffer[i]])
		} else if step.layer != nil {
			p.values[i] = step.layer.valueOver(nil)
		}
	}
}
