package compare

import (
	"cmp"
	"math"
	"slices"
)

// ScoredRatio is the time over the best optimizer's at which a run earns as little as a miss.
const ScoredRatio = 1000

// Score ranks an optimizer over several cases. For each pair of a case and a seed, let r be its time
// to target over the best optimizer's. It earns max(0, 1 - log10(r) / 3), and a miss earns 0.
type Score struct {
	Optimizer string  `json:"optimizer"`
	Solved    int     `json:"solved"`
	Of        int     `json:"of"`    // pairs of a case and a seed
	Score     float64 `json:"score"` // the mean over all pairs: the area under the performance profile
	// Ratios holds r for each pair that it solved, in rising order. They are its performance profile.
	Ratios []float64 `json:"-"`

	runs int
}

// scores returns the best first. The runs have been marked.
func scores(runs []Run) (list []Score) {
	type pair struct {
		Case
		seed uint64
	}
	pairs, places := groupBy(pointers(runs), func(r *Run) pair { return pair{r.Case, r.Seed} }), map[string]int{}
	for _, group := range pairs {
		best := math.Inf(1)
		for _, run := range group {
			if run.Reached() {
				best = min(best, float64(run.SecondsToTarget))
			}
		}
		for _, run := range group {
			if _, seen := places[run.Optimizer]; !seen {
				places[run.Optimizer], list = len(list), append(list, Score{Optimizer: run.Optimizer, Of: len(pairs)})
			}
			s, ratio := &list[places[run.Optimizer]], 1.0
			if s.runs++; !run.Reached() {
				continue
			}
			if time := float64(run.SecondsToTarget); time != best { // both may be 0
				ratio = time / best
			}
			s.Solved, s.Ratios, s.Score = s.Solved+1, append(s.Ratios, ratio), s.Score+max(0, 1-math.Log10(ratio)/math.Log10(ScoredRatio))
		}
	}
	for i := range list {
		list[i].Score /= float64(len(pairs))
		slices.Sort(list[i].Ratios)
	}
	slices.SortStableFunc(list, func(a, b Score) int { return cmp.Compare(b.Score, a.Score) })
	return list
}
