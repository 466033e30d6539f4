package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// ConjugateGradient returns a step that takes so many iterations of conjugate gradients (Hestenes
// and Stiefel, 1952) from the site as it stands. One iteration is a gradient step of the best
// length. It factorises nothing. The step has work space, so it serves one sweep at a time.
func ConjugateGradient(iterations int) Step {
	var space []float64
	return func(local *Local) (mpo.Site, error) {
		w, n := local.Site.Data, len(local.Site.Data)
		space = slices.Grow(space[:0], 3*n)[:3*n]
		gradient, direction, bent := space[:n], space[n:2*n], space[2*n:]
		local.Gradient(gradient, w)
		exponent := gauge.Normalise(gradient) // on a long row, its square would underflow
		copy(direction, gradient)
		size := floats.Dot(gradient, gradient)
		for range iterations {
			local.HessianTimes(bent, direction)
			curvature := floats.Dot(direction, bent)
			if size < 1e-30 || curvature <= 0 {
				break
			}
			floats.AddScaled(w, -math.Ldexp(size/curvature, exponent), direction)
			floats.AddScaled(gradient, -size/curvature, bent)
			next := floats.Dot(gradient, gradient)
			floats.AddScaledTo(direction, gradient, next/size, direction)
			size = next
		}
		return local.Site, nil
	}
}
