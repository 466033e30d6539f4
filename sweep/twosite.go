package sweep

import (
	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// pairSolver is the work space of the two-site sweep.
type pairSolver struct {
	selected, part kernel.Matrix
}

// twoSiteSweep solves each pair of neighbours as one tensor, and splits it by SVD. That lets
// bonds grow and shrink. Unlike a solve, a split that drops singular values can raise the loss.
func (s *Sweeper) twoSiteSweep() error {
	last := len(s.rows) - 3
	for l := 0; l < last; l++ {
		if err := s.solvePair(l, trellis.Rightward); err != nil {
			return err
		}
	}
	for l := last; l >= 0; l-- {
		if err := s.solvePair(l, trellis.Leftward); err != nil {
			return err
		}
	}
	return nil
}

// solvePair solves sites l and l+1, and leaves the one behind in the direction orthogonal.
func (s *Sweeper) solvePair(l int, way trellis.Direction) error {
	left, right := s.site(l).Left, s.site(l+1).Right
	s.local.reset(2, left, right)
	for kind, labels := range [2]int{network.Inputs: 2, network.Pairs: 4} {
		sums := s.local.sums[kind]
		part := s.pair.part.Resize(sums.Rows/labels, sums.Cols)
		for second := range labels {
			s.carrier.Select(&s.pair.selected, s.rows[l+2][kind], kind, l+1, second, trellis.Leftward)
			s.carrier.Trellises[kind].Outer(l, trellis.Rightward, part, s.rows[l][kind], s.pair.selected)
			for first := range labels {
				copy(sums.Part(first*labels+second, labels*labels).Data, part.Part(first, labels).Data)
			}
		}
	}
	// The joint tensor takes the place of the site behind. Its bond to the site ahead holds that
	// site's label and outer bond, so the site ahead starts as the identity.
	behind, ahead, bond := l, l+1, 4*right
	if way == trellis.Leftward {
		behind, ahead, bond = l+1, l, 4*left
	}
	s.site(l).Reshape(left, 4, bond)
	s.site(l+1).Reshape(bond, 4, right)
	clear(s.site(ahead).Data)
	for i := range bond {
		s.site(ahead).Data[i*bond+i] = 1
	}
	(*solver)(&s.local).solve(s.site(behind).Data)
	if _, err := s.mover.Truncate(s.site(behind), s.site(ahead), way, s.keep); err != nil {
		return err
	}
	s.extend(behind, way)
	return nil
}
