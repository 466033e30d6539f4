package sweep

import (
	"errors"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/optimizers"
)

func init() {
	optimizers.Register(optimizers.Definition{
		Name:    "sweep",
		Summary: "the paper's site-by-site solver; a step is one sweep there and back",
		New:     newSweeper,
		Memory: func(size optimizers.Size, options *optimizers.Options) float64 {
			return memory(size, options.Int("sites", 1, 2))
		},
		Steps:     10,
		Tolerance: 1e-6,
		Options: []optimizers.Option{
			{Name: "sites", Default: "1", Help: "sites solved at once; with 2, bonds grow and shrink up to the bond limit"},
			{Name: "cutoff", Default: "0.001", Help: "with sites=2, the share of the largest singular value below which one is dropped"},
			{Name: "solve", Default: "exact", Quiet: true, Help: "the local step: exact, or gradient, which factorises nothing"},
			{Name: "iterations", Default: "1", Quiet: true, Help: "with solve=gradient, conjugate-gradient steps at each site"},
			{Name: "gauge", Default: "true", Quiet: true, Help: "keep the other sites orthogonal, by QR steps"},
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
	step, exact, gauged := Step(Exact), options.Choice("solve", "exact", "gradient") == "exact", options.Bool("gauge")
	if !exact {
		step = ConjugateGradient(options.Int("iterations", 1, 10000))
	}
	if width == 2 && (!exact || !gauged) {
		return nil, errors.New("sites=2 solves each pair exactly, in the gauge: leave out solve and gauge")
	}
	bondLimit := 0
	if min(width, problem.Data.Length()) == 2 {
		bondLimit = problem.BondLimit()
	}
	s, err := newTraversal(problem, step, bondLimit)
	if err != nil {
		return nil, err
	}
	if !gauged {
		s.env.leaveGauge()
	}
	if bondLimit > 0 {
		s.keep = gauge.Above(cutoff, bondLimit)
	}
	return s, nil
}
