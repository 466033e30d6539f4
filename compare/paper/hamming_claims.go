package paper

import (
	"fmt"
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/internal/display/page"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// moreData asks for a margin, since without a trend one mean would exceed the other in half of the seeds.
func (s *study) moreData() Claim {
	near, far := distances[:4], distances[4:]
	logarithm := func(d drawn) float64 { return math.Log(s.neededSamples(d)) }
	typical := func(distances []int) string {
		mean, _ := moments(s.draw(distances, s.seeds...), logarithm)
		return page.Number(measure.Value(math.Exp(mean)), 2)
	}
	return s.judge(Claim{
		Claim:     "more data is needed beyond distance 0.5",
		Criterion: "The mean logarithm of the N needed is larger beyond distance 0.5 than up to it, by more than two standard errors.",
		Measured:  fmt.Sprintf("The geometric mean of the N needed is %s up to distance 0.5, and %s beyond.", typical(near), typical(far)),
		Reason:    "The N needed varies more between the pairs of one distance than between distances, so a seed's few pairs can hide a weak trend.",
	}, func(seed uint64) bool {
		nearPairs := s.draw(near, seed)
		nearMean, nearDeviation := moments(nearPairs, logarithm)
		farMean, farDeviation := moments(s.draw(far, seed), logarithm)
		return farMean-nearMean > 2*math.Hypot(nearDeviation, farDeviation)/math.Sqrt(float64(len(nearPairs)))+1e-9
	})
}

func (s *study) oneSweepIsPoor() Claim {
	mean := func(bits int, seeds ...uint64) float64 {
		mean, _ := moments(s.draw([]int{bits}, seeds...), s.epsilonAfter(1))
		return mean
	}
	return s.judge(Claim{
		Claim:     "one sweep is poor at every distance",
		Criterion: fmt.Sprintf("At N = %d, the mean epsilon after one sweep is %g or more at every distance.", s.hamming.fixed, goodEpsilon),
		Measured: "From distance 1/8 to 1, the mean epsilon after one sweep is " + list(distances, ", ", func(bits int) string {
			return page.Number(measure.Value(mean(bits, s.seeds...)), 2)
		}) + ".",
		Reason: "From the positive start, the first sweep already learns many pairs. The paper does not state its start.",
	}, func(seed uint64) bool {
		return !slices.ContainsFunc(distances, func(bits int) bool { return mean(bits, seed) < goodEpsilon })
	})
}
