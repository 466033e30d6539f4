package compare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
)

const (
	// enoughSeeds is the fewest seeds from which a ratio is believed. With fewer, even one
	// optimizer winning every seed has a chance above 5% of being luck.
	enoughSeeds = 5
	// manySeeds is the number from which a bootstrap is wide enough by itself.
	manySeeds = 30
	resamples = 2000
	// risk is the chance that an interval misses, and that any ratio among equals is called clear.
	risk = 0.05
)

// Ratio says how many times longer an optimizer takes to reach the target than another.
type Ratio struct {
	Against string `json:"against"`
	// Value is the ratio of the median times. It is missing where the median is a miss. AtLeast
	// then counts each miss as the time that it was given; it is missing too if a run gave up earlier.
	Value   measure.Value `json:"value"`
	AtLeast measure.Value `json:"at_least"`
	// Low and High bound a 95% interval. A missing bound is infinite.
	Low  measure.Value `json:"low"`
	High measure.Value `json:"high"`
	// TooFewSeeds says that there are fewer than five. Clear says that there are enough, that the
	// interval lies above 1, and that the lead is more than picking the fastest afterwards explains.
	TooFewSeeds bool `json:"too_few_seeds"`
	Clear       bool `json:"clear"`
}

// ratio compares two of so many optimizers, on the seeds that both have.
func ratio(slow, fast []*Run, among int) *Ratio {
	bySeed := map[uint64]*Run{}
	for _, run := range fast {
		bySeed[run.Seed] = run
	}
	slow = slices.DeleteFunc(slices.Clone(slow), func(r *Run) bool { return bySeed[r.Seed] == nil })
	if len(slow) == 0 {
		return nil
	}
	slowTimes, given := column(slow, timeToTarget), column(slow, timeGiven)
	fastTimes := column(slow, func(r *Run) measure.Value { return bySeed[r.Seed].SecondsToTarget })
	r := &Ratio{Against: fast[0].Optimizer, Value: median(slowTimes) / median(fastTimes), AtLeast: measure.Missing(), TooFewSeeds: len(slow) < enoughSeeds}
	least := median(given) / median(fastTimes)
	if !r.Value.Exists() {
		r.AtLeast = least
	}
	r.Low, r.High = bootstrap(given, slowTimes, fastTimes)

	// With few seeds a bootstrap is too narrow, so the interval also spans Student's on the seeds' own ratios.
	logs := logRatios(given, fastTimes)
	leads := true
	if len(logs) > 1 {
		mean, deviation := stat.MeanStdDev(logs, nil)
		margin := func(tail float64) float64 {
			return distuv.StudentsT{Sigma: 1, Nu: float64(len(logs) - 1)}.Quantile(1-tail) * deviation / math.Sqrt(float64(len(logs)))
		}
		width := measure.Value(math.Exp(margin(risk / 2)))
		if leads = mean > margin(risk/float64(among*(among-1))); len(slow) >= manySeeds {
			width = 1
		}
		if least.Exists() {
			r.Low = min(r.Low, least/width)
		}
		if r.Value.Exists() {
			r.High = max(r.High, r.Value*width)
		}
	}
	r.Clear = !r.TooFewSeeds && r.Low > 1 && leads
	return r
}

// timeGiven is a lower bound on a run's time to target. A run that ended by itself would never get there.
func timeGiven(r *Run) measure.Value {
	if !r.Reached() && (r.Stop == optimizers.Seconds || r.Stop == optimizers.Steps) {
		return measure.Value(r.Seconds)
	}
	return r.SecondsToTarget
}

// logRatios leaves out the seeds whose ratio is 0, infinite or unknown.
func logRatios(slow, fast []measure.Value) (logs []float64) {
	for i := range slow {
		if log := math.Log(float64(slow[i] / fast[i])); measure.Value(log).Exists() {
			logs = append(logs, log)
		}
	}
	return logs
}

// bootstrap is the 95% percentile interval of median(slow) / median(fast). Its lower end takes the
// slow times as the least that they can be. It resamples seeds, keeping each seed's times together,
// because they share their data and start.
func bootstrap(least, slow, fast []measure.Value) (low, high measure.Value) {
	rng, n := random.New(0, "bootstrap"), len(slow)
	lows, highs := make([]measure.Value, resamples), make([]measure.Value, resamples)
	// A resample's medians follow from how often it draws each seed, so nothing is sorted again.
	counts, ranked := make([]int, n), [3]ranking{rank(least), rank(slow), rank(fast)}
	for i := range resamples {
		clear(counts)
		for range n {
			counts[rng.IntN(n)]++
		}
		below := ranked[2].median(counts)
		// Where both miss, the ratio could be anything, which widens the interval at both ends.
		if lows[i], highs[i] = ranked[0].median(counts)/below, ranked[1].median(counts)/below; math.IsNaN(float64(lows[i])) {
			lows[i] = 0
		}
	}
	return quantile(ascending(lows), risk/2), quantile(ascending(highs), 1-risk/2)
}

// ranking is values in rising order, each with its place in their list.
type ranking struct {
	values []measure.Value
	places []int
}

func rank(values []measure.Value) ranking {
	r := ranking{ascending(values), make([]int, len(values))}
	for i := range r.places {
		r.places[i] = i
	}
	slices.SortStableFunc(r.places, func(a, b int) int { return compareMissingLast(values[a], values[b]) })
	return r
}

// median takes each value as often as its place's count says. The counts sum to their number.
func (r ranking) median(counts []int) measure.Value {
	var middle [2]measure.Value
	for i, taken := 0, 0; taken <= len(counts)/2; i++ {
		if taken <= (len(counts)-1)/2 {
			middle[0] = r.values[i]
		}
		middle[1], taken = r.values[i], taken+counts[r.places[i]]
	}
	return quantile(middle[:], 0.5)
}
