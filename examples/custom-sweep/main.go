// Command custom-sweep is pca-ad with one more optimizer: a sweep whose local step is a damped
// Newton step, which stays near the site that it replaces.
package main

import (
	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/cmd/pca-ad/cli"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/sweep"
)

// damped minimises the loss plus damping / 2 times the squared distance to the old site.
func damped(damping float64) sweep.Step {
	return func(local *sweep.Local) (mpo.Site, error) {
		site := local.Site
		for x := range 2 {
			entry := func(row, y int) *float64 { return &site.Data[site.Index(row/site.Right, y, x, row%site.Right)] }
			hessian, sides := local.System(x)
			for i := range hessian.SymmetricDim() {
				hessian.SetSym(i, i, hessian.At(i, i)+damping)
			}
			sides.Apply(func(row, y int, side float64) float64 { return side + damping**entry(row, y) }, sides)
			var solution mat.Dense
			if err := solution.Solve(hessian, sides); err != nil {
				return site, err
			}
			for row := range hessian.SymmetricDim() {
				*entry(row, 0), *entry(row, 1) = solution.At(row, 0), solution.At(row, 1)
			}
		}
		return site, nil
	}
}

func init() {
	optimizers.Register(optimizers.Definition{
		Name: "custom", Summary: "a sweep of damped Newton steps", Steps: 10, Tolerance: 1e-6,
		Options: []optimizers.Option{{Name: "damping", Default: "0.1", Search: []string{"0.01", "0.1", "1"}}},
		New: func(problem optimizers.Problem, options *optimizers.Options) (optimizers.Optimizer, error) {
			return sweep.With(problem, damped(options.Positive("damping")))
		},
	})
}

func main() { cli.Main() }
