package trellis

import (
	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/parallel"
)

const (
	// partWork is the number of multiply-adds that repays handing a part to another core.
	partWork = 1 << 20
	// blockWork is the same for the tasks of a block, which follow each other while the cores are awake.
	blockWork = 1 << 18
	maxParts  = 64
)

// Carry takes rows across a span: a push or a pull. The matrices are stacked by label or by word,
// and oriented so that a row of in multiplies them from the left.
func (t *Trellis) Carry(span int, way Direction, out, in, matrices kernel.Matrix) {
	t.task = task{sums: t.task.sums, in: in, out: out, matrices: matrices}
	if t.prepare(span, way, maxParts); t.task.level.words[way] != nil {
		(*blockTask)(&t.task).run()
		return
	}
	parallel.Run(&t.task, t.task.parts)
}

// Outer sets the matrices, stacked by label, to the derivative of the total by Carry's matrices.
// The rows near lie before the span in the direction, and the rows far lie beyond it.
func (t *Trellis) Outer(span int, way Direction, matrices, near, far kernel.Matrix) {
	t.task = task{sums: t.task.sums, in: near, out: far, matrices: matrices, outer: true}
	// Each part has a sum of its own, which should be small beside the rows that it reads.
	t.prepare(span, way, min(maxParts, len(t.levels[span].parent)/(4*matrices.Rows)))
	k := &t.task
	if k.level.words[way] != nil {
		(*blockTask)(k).run()
		return
	}
	k.sums.Resize((k.parts-1)*matrices.Rows, matrices.Cols)
	parallel.Run(k, k.parts)
	for part := range k.parts - 1 {
		floats.Add(matrices.Data, k.sums.Part(part, k.parts-1).Data)
	}
}

// Select takes rows across a single site unchanged, along the edges of one label only.
func (t *Trellis) Select(span int, way Direction, label int, out, in kernel.Matrix) {
	clear(out.Data)
	v := &t.levels[span]
	from, to := v.edges(label, 0, v.chunks(), t.growing(span, way))
	for e := range from {
		copy(out.Row(int(to[e])), in.Row(int(from[e])))
	}
}

// edges lists the ends of one label's edges under the chunks from first to end-1.
func (v *level) edges(label, first, end int, growing bool) (from, to []int32) {
	cuts := v.cuts[label*v.chunks():]
	return v.between(cuts[first], cuts[end], growing)
}

// between lists the ends of the edges to the children from first to end-1.
func (v *level) between(first, end int32, growing bool) (from, to []int32) {
	parents, children := v.parent[first:end], kernel.Sequence(int(first), int(end))
	if growing {
		return parents, children
	}
	return children, parents
}

// task is a Carry or an Outer, cut into parts by parents. The cuts depend on the sizes alone,
// never on the number of threads, so the sums are always taken in the same order.
type task struct {
	level               *level
	labels, parts       int
	growing, outer, add bool
	in, out, matrices   kernel.Matrix
	sums                kernel.Matrix // Outer's result for each part but the first
}

func (t *Trellis) prepare(span int, way Direction, limit int) {
	k := &t.task
	k.level, k.labels, k.growing = &t.levels[span], t.labels, t.growing(span, way)
	if k.parts = min(k.work()/partWork, k.level.chunks(), limit); k.parts < 3 {
		k.parts = 1
	}
}

// work is the number of multiply-adds, with an allowance for fetching each row.
func (k *task) work() int { return len(k.level.parent) * (k.in.Cols + kernel.Block) * k.out.Stride }

// RunPart handles one range of chunks.
func (k *task) RunPart(part int) {
	v, matrices := k.level, k.matrices
	if k.outer {
		if part > 0 {
			matrices = k.sums.Part(part-1, k.parts-1)
		}
		clear(matrices.Data)
	}
	// Children that share a parent add up in it. On long chains, few do.
	add := !k.outer && !k.growing && len(v.parent) > v.parents
	chunks := 1
	if k.in.Stride+k.out.Stride <= 2*kernel.Block {
		chunks = 4 // narrow rows fit the cache in larger numbers, and need them to fill the kernels' tiles
	}
	for first, last := part*v.chunks()/k.parts, (part+1)*v.chunks()/k.parts; first < last; first += chunks {
		end := min(first+chunks, last)
		if add {
			clear(k.out.Slice(first*chunkSize, min(end*chunkSize, v.parents)).Data)
		}
		for label := range k.labels {
			from, to := v.edges(label, first, end, k.growing)
			if k.outer {
				kernel.AddOuter(matrices.Part(label, k.labels), k.in, from, k.out, to)
			} else {
				kernel.Product(k.out, to, k.in, from, matrices.Part(label, k.labels), add)
			}
		}
	}
}
