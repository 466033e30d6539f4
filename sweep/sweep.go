// Package sweep improves a model one site at a time. With the other sites fixed, the loss is
// quadratic in one site's tensor. A sweep visits every site, there and back, and hands that local
// system to a Step. The paper's step, Exact, solves it.
//
// Importing the package registers the optimizers "sweep" and "jacobi".
package sweep

import (
	"errors"
	"fmt"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// Step returns the tensor that replaces a site. It may change local.Site in place and return that.
// The bonds must stay as they are. The system is valid only during the call.
type Step func(local *Local) (mpo.Site, error)

// Sweeper is the traversal, as an Optimizer. Its next sweep depends on the model alone, so it has
// no state to save.
type Sweeper struct {
	*environments
	step  Step
	local Local
	keep  gauge.Keep // for the two-site sweep, and otherwise nil
	pair  pairSolver
}

// With returns the sweep that takes the given step at every site.
func With(problem optimizers.Problem, step Step) (*Sweeper, error) {
	switch {
	case !problem.Loss.Definition().Quadratic():
		return nil, fmt.Errorf("it cannot minimise the %s loss, which is not quadratic in a site's tensor as the paper's is, "+
			"so no linear system gives its minimum: use a gradient method such as adam", problem.Loss)
	case len(problem.Terms) > 0:
		return nil, errors.New("it solves the paper's loss only, and cannot take added terms: use a gradient method such as adam")
	}
	s := &Sweeper{environments: newEnvironments(problem.Data), step: step}
	s.local.samples, s.local.constant = float64(s.carrier.Samples), s.carrier.SumSquares
	s.local.ridge = problem.Ridge
	return s, nil
}

// Step visits sites 1 to L-1, then L to 2.
func (s *Sweeper) Step(model *mpo.MPO) error {
	length := len(s.rows) - 1
	if model.Length() != length {
		return fmt.Errorf("the model has %d cells, and the data has %d", model.Length(), length)
	}
	s.attach(model)
	err := s.travel(length)
	s.detach(err == nil)
	return err
}

func (s *Sweeper) travel(length int) (err error) {
	if s.keep != nil {
		return s.twoSiteSweep()
	}
	if length == 1 {
		return s.improve(0, trellis.Rightward)
	}
	for l := 0; l < length-1 && err == nil; l++ {
		err = s.visit(l, l+1, trellis.Rightward)
	}
	for l := length - 1; l > 0 && err == nil; l-- {
		err = s.visit(l, l-1, trellis.Leftward)
	}
	return err
}

// there visits every site once, from left to right.
func (s *Sweeper) there(model *mpo.MPO) (err error) {
	s.attach(model)
	defer s.detach(false)
	last := model.Length() - 1
	for l := 0; l < last && err == nil; l++ {
		err = s.visit(l, l+1, trellis.Rightward)
	}
	if err != nil {
		return err
	}
	return s.improve(last, trellis.Rightward)
}

// visit improves a site, moves the gauge on to the next, and extends the environment.
func (s *Sweeper) visit(l, next int, way trellis.Direction) error {
	if err := s.improve(l, way); err != nil {
		return err
	}
	if s.grams == nil {
		s.mover.Move(s.site(l), s.site(next), way)
	}
	s.extend(l, way)
	return nil
}

// improve builds a site's system, and replaces the site by what the step makes of it.
func (s *Sweeper) improve(l int, way trellis.Direction) error {
	site, p := s.model.Sites[l], &s.local
	p.reset(1, site.Left, site.Right)
	for kind, sums := range p.sums {
		s.carrier.Trellises[kind].Outer(l, trellis.Rightward, sums, s.rows[l][kind], s.rows[l+1][kind])
	}
	if s.grams != nil {
		p.weighPenalty(s.grams[l], s.grams[l+1])
	}
	p.Index, p.Rightward, p.Site = l, way == trellis.Rightward, site
	next, err := s.step(p)
	if err == nil && (next.Left != site.Left || next.Right != site.Right || len(next.Data) != len(site.Data)) {
		err = fmt.Errorf("the step must return site %d in its shape, %d x 2 x 2 x %d", l+1, site.Left, site.Right)
	}
	if err == nil {
		copy(site.Data, next.Data)
	}
	return err
}

// Passes counts the way there and the way back as one pass each.
func (s *Sweeper) Passes(steps int) float64 { return 2 * float64(steps) }
