package transfer

import "github.com/pca-ad/pca-ad/internal/engine/kernel"

// Mean sets the third of three stacked matrices to the mean of the others.
func Mean(stack kernel.Matrix) {
	sums := &meanPlans.get(stack.Rows/3, newMeans).forward
	kernel.Sparse(stack.Part(2, 3), sums.starts, sums.weights, stack, sums.rows)
}

// MeanAdjoint is Mean's derivative. It turns a gradient by the three into one by the first two.
func MeanAdjoint(out, stack kernel.Matrix) {
	sums := &meanPlans.get(stack.Rows/3, newMeans).backward
	kernel.Sparse(out, sums.starts, sums.weights, stack, sums.rows)
}

// pairSums lists the weighted sums of two rows that kernel.Sparse takes.
type pairSums struct {
	starts, rows []int32
	weights      []float64
}

func (s *pairSums) add(first, second int, weight float64) {
	s.rows, s.weights = append(s.rows, int32(first), int32(second)), append(s.weights, weight, 0.5)
	s.starts = append(s.starts, int32(len(s.rows)))
}

type means struct{ forward, backward pairSums }

var meanPlans = cache[means]{plans: map[int]*means{}}

func newMeans(height int) *means {
	plan := means{pairSums{starts: []int32{0}}, pairSums{starts: []int32{0}}}
	for i := range 2 * height {
		if plan.backward.add(i, 2*height+i%height, 1); i < height {
			plan.forward.add(i, height+i, 0.5)
		}
	}
	return &plan
}
