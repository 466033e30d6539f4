package sweep

import (
	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/optimizers"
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

func newSweeper(problem optimizers.Problem, options *optimizers.Options) (optimizers.Optimizer, error) {
	width, cutoff := options.Int("sites", 1, 2), options.Fraction("cutoff")
	s, err := With(problem, Exact)
	if err != nil {
		return nil, err
	}
	if min(width, problem.Data.Length()) == 2 {
		s.keep = gauge.Above(cutoff, problem.BondLimit())
	}
	return s, nil
}
