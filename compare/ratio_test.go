package compare_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/internal/testkit"
)

// noises are spreads of a time around a median of 1. A time of 0 is a miss.
var noises = map[string]func(*rand.Rand) float64{
	"log-normal":   func(rng *rand.Rand) float64 { return math.Exp(0.3 * rng.NormFloat64()) },
	"heavy tail":   func(rng *rand.Rand) float64 { return math.Sqrt(rng.ExpFloat64() / rng.ExpFloat64()) },
	"skewed":       func(rng *rand.Rand) float64 { return rng.ExpFloat64() / math.Ln2 },
	"a few misses": func(rng *rand.Rand) float64 { return math.Exp(0.3*rng.NormFloat64()) * float64(min(rng.IntN(10), 1)) },
}

// simulate summarises optimizers with the given median times, on seeds whose hardness they share.
func simulate(rng *rand.Rand, noise func(*rand.Rand) float64, seeds int, medians ...float64) []compare.Summary {
	var runs []compare.Run
	hardness := make([]float64, seeds)
	for seed := range hardness {
		hardness[seed] = math.Exp(0.2 * rng.NormFloat64())
	}
	for i, median := range medians {
		times := make([]float64, seeds)
		for seed := range times {
			times[seed] = 0.001 * median * hardness[seed] * noise(rng)
		}
		runs = append(runs, crossing(fmt.Sprint(i), times...)...)
	}
	return compare.Summarise(runs, compare.Goal{}).Summary
}

func TestEqualOptimizersAreRarelyToldApart(t *testing.T) {
	testkit.Slow(t)
	const rounds = 1000
	for name, noise := range noises {
		for _, medians := range [][]float64{{1, 1}, {1, 1, 1, 1}} {
			rng, clear := random.New(1, name), 0
			for range rounds / (len(medians) - 1) {
				for _, s := range simulate(rng, noise, 5, medians...) {
					if s.Ratio != nil && s.Ratio.Clear {
						clear += len(medians) - 1
						break
					}
				}
			}
			if t.Logf("%s, %d optimizers: clear in %.1f%%", name, len(medians), 100*float64(clear)/rounds); clear > rounds/20 {
				t.Error("that is over 5%")
			}
		}
	}
}

func TestIntervalsCoverTheTrueRatioAndFindARealLead(t *testing.T) {
	testkit.Slow(t)
	const rounds = 400
	for name, noise := range noises {
		for _, seeds := range []int{5, 12, 30} {
			rng, covered, clear, ratios := random.New(2, name), 0, 0, 0
			for range rounds {
				r := simulate(rng, noise, seeds, 1, 30)[1].Ratio
				if r == nil {
					continue
				}
				if ratios++; !(r.Low > 30 || r.High < 30) {
					covered++
				}
				if r.Clear {
					clear++
				}
			}
			t.Logf("%s, %d seeds: covered in %.1f%%, clear in %.1f%%", name, seeds, 100*float64(covered)/float64(ratios), 100*float64(clear)/float64(ratios))
			if float64(covered) < 0.94*float64(ratios) || clear < ratios/3 {
				t.Error("that is too few")
			}
		}
	}
}

func TestARivalThatWasGivenTooLittleTimeIsNotBeaten(t *testing.T) {
	rival := crossing("rival", 0, 0, 0, 0, 0)
	for i := range rival {
		rival[i].Seconds = 1.23
	}
	r := compare.Summarise(append(rival, crossing("fastest", 3, 3, 3, 3, 3)...), compare.Goal{}).Summary[0].Ratio
	if r.Clear || math.Abs(float64(r.AtLeast)-0.41) > 1e-12 || r.Low > r.AtLeast {
		t.Errorf("%+v", r)
	}
}
