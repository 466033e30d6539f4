package sweep

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
	"github.com/pca-ad/pca-ad/internal/testkit"
	"github.com/pca-ad/pca-ad/optimizers"
)

// minimum is the local loss at its solution w, per input: (sum of f^2 - B . w) / N.
func (s *sweeper) minimum(l int) float64 {
	loss, site := s.carrier.SumSquares, s.site(l)
	for row := range 4 * site.Left {
		loss -= floats.Dot(s.sums[network.Pairs].Row(row%4*site.Left+row/4), site.Data[row*site.Right:][:site.Right])
	}
	return loss / float64(s.carrier.Samples)
}

func TestEverySolveIsTheMinimumAndNeverRaisesTheLoss(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		model, data, ridge := testkit.Problem(t)
		s := testkit.Must(New(optimizers.Problem{Data: data, Ridge: ridge})).(*sweeper)
		before, tolerance := testkit.Loss(model, data, ridge), 1e-10
		if ridge == 0 {
			tolerance = 1e-7 // the systems may be singular
		}
		s.attach(model, &s.mover)
		visit := func(l, next int, way trellis.Direction) {
			s.solveSite(l)
			loss := testkit.Loss(model, data, ridge)
			testkit.Near(t, "the sweep's own loss", s.minimum(l), loss, tolerance)
			if loss > before+tolerance {
				t.Fatalf("solving site %d raised the loss from %v to %v", l, before, loss)
			}
			if before = loss; next >= 0 && next < model.Length() {
				s.mover.Move(s.site(l), s.site(next), way)
				s.extend(l, way)
			}
		}
		for l := range model.Length() {
			visit(l, l+1, trellis.Rightward)
		}
		for l := model.Length() - 1; l >= 0; l-- {
			visit(l, l-1, trellis.Leftward)
		}
	})
}
