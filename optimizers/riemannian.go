package optimizers

import (
	"errors"
	"fmt"

	"github.com/pca-ad/pca-ad/internal/engine/manifold"
)

func init() {
	RegisterDefault(Definition{
		Name:    "riemannian",
		Summary: "descent on all sites at once in the canonical gauge, on the graph's full gradient, with no learning rate",
		New:     newRiemannian,
		Memory: func(size Size, _ *Options) float64 {
			size.Bonds = manifold.GraphBonds(size.Bonds)
			return size.GraphBytes(0) + 8*size.footprint(0).Model
		},
		Steps:     500,
		Tolerance: 1e-6,
		Options: []Option{
			{Name: "radius", Default: "2", Help: "of the trust region: a step turns no direction of a bond by more than this over sqrt(L)", Search: []string{"1", "1.5", "2", "3", "4"}},
			{Name: "revive", Default: "true", Help: "when the descent slows down, restart the bonds' idle directions on what is left to explain"},
		},
	})
}

// newRiemannian builds Riemannian descent on the operators of given bonds. With every site but
// the last orthogonal, A a site, g its gradient, and G the Gram matrix of the sites after it:
//
//	A = A - (g - A A^T g / 2) G^-1
//
// That is Newton's step if the inputs are evenly spread. It is held inside a trust region, halved
// until it helps, and judged at the model's best overall scale.
func newRiemannian(problem Problem, options *Options) (Optimizer, error) {
	config := manifold.Config{
		Data: problem.Data, Bonds: problem.Bonds, Ridge: problem.Ridge, Seed: problem.Seed,
		Radius: options.Positive("radius"), Revive: options.Bool("revive"),
	}
	switch {
	case !problem.Loss.Definition().Quadratic():
		return nil, fmt.Errorf("it cannot minimise the %s loss, because its metric and its scale are those of the paper's: use a method such as adam", problem.Loss)
	case len(problem.Terms) > 0:
		return nil, errors.New("it minimises the paper's loss only, and cannot take added terms: use a method such as adam")
	}
	return manifold.New(config)
}
