// Package sweep is the paper's solver. With the other sites fixed, the loss is quadratic in one
// site's tensor, so a linear system gives its exact minimum. A sweep solves every site, there and back.
//
// Importing the package registers the optimizer "sweep".
package sweep

import (
	"errors"
	"fmt"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

func init() {
	optimizers.Register(optimizers.Definition{
		Name:      "sweep",
		Summary:   "the paper's exact site-by-site solver; a step is one sweep there and back",
		New:       newSweeper,
		Memory:    memory,
		Steps:     10,
		Tolerance: 1e-6,
		Options: []optimizers.Option{
			{Name: "sites", Default: "1", Help: "sites solved at once; with 2, bonds grow and shrink up to the bond limit"},
			{Name: "cutoff", Default: "0.001", Help: "with sites=2, the share of the largest singular value below which one is dropped"},
		},
	})
}

// New returns the paper's one-site sweep for a problem.
func New(problem optimizers.Problem) (optimizers.Optimizer, error) {
	spec, err := optimizers.ParseSpec("sweep")
	if err != nil {
		return nil, err
	}
	return spec.New(problem)
}

// sweeper's next step depends on the model alone, so it has no state to save.
type sweeper struct {
	*environments
	local
	width int // sites solved at once
	keep  gauge.Keep
	mover gauge.Mover
	pair  pairSolver
}

func newSweeper(problem optimizers.Problem, options *optimizers.Options) (optimizers.Optimizer, error) {
	width, cutoff := options.Int("sites", 1, 2), options.Fraction("cutoff")
	switch {
	case problem.Loss == graph.Likelihood:
		return nil, errors.New("it cannot minimise the likelihood loss, which is not quadratic in a site's tensor, " +
			"so no linear system gives its minimum: use a gradient method such as adam")
	case len(problem.Terms) > 0:
		return nil, errors.New("it solves the paper's loss only, and cannot take added terms: use a gradient method such as adam")
	}
	s := &sweeper{environments: newEnvironments(problem.Data), width: min(width, problem.Data.Length())}
	s.penalty = problem.Ridge * float64(problem.Data.Samples())
	if s.width == 2 {
		s.keep = gauge.Above(cutoff, problem.BondLimit())
	}
	return s, nil
}

// Step solves sites 1 to L-1, then L to 2.
func (s *sweeper) Step(model *mpo.MPO) error {
	length := len(s.rows) - 1
	if model.Length() != length {
		return fmt.Errorf("the model has %d cells, and the data has %d", model.Length(), length)
	}
	s.attach(model, &s.mover)
	defer s.detach()
	if s.width == 2 {
		return s.twoSiteSweep()
	}
	if length == 1 {
		s.solveSite(0)
	}
	for l := 0; l < length-1; l++ {
		s.solveSite(l)
		s.mover.Move(s.site(l), s.site(l+1), trellis.Rightward)
		s.extend(l, trellis.Rightward)
	}
	for l := length - 1; l > 0; l-- {
		s.solveSite(l)
		s.mover.Move(s.site(l), s.site(l-1), trellis.Leftward)
		s.extend(l, trellis.Leftward)
	}
	return nil
}

// solveSite replaces a site by the minimum of the loss over it.
func (s *sweeper) solveSite(l int) {
	site := s.site(l)
	s.reset(1, site.Left, site.Right)
	for kind, sums := range s.sums {
		s.carrier.Trellises[kind].Outer(l, trellis.Rightward, sums, s.rows[l][kind], s.rows[l+1][kind])
	}
	s.solve(site)
}

// Passes counts the way there and the way back as one pass each.
func (s *sweeper) Passes(steps int) float64 { return 2 * float64(steps) }
