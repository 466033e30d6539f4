package compare

import (
	"fmt"
	"strings"

	"github.com/pca-ad/pca-ad/internal/display/words"
)

// mostRanked bounds the optimizers that a finding names.
const mostRanked = 12

// finding states the outcome of the cases in a sentence.
func finding(cases [][]Summary, scores []Score) string {
	switch len(cases) {
	case 0:
		return "No run is finished."
	case 1:
		return Finding(cases[0])
	}
	var ranks []string
	for _, s := range scores[:min(len(scores), mostRanked)] {
		ranks = append(ranks, fmt.Sprintf("%s %.3f", s.Optimizer, s.Score))
	}
	few, relative, unsolved, met := false, false, 0, 0
	for _, summaries := range cases {
		best := summaries[fastest(summaries)]
		if few, relative = few || best.Runs < enoughSeeds, relative || best.Relative; !best.SecondsToTarget.Median.Exists() {
			unsolved++
		} else if best.SecondsToTarget.Median == 0 {
			met++
		}
	}
	text := fmt.Sprintf("By score over %d cases, from 0 to 1: %s%s.", len(cases), strings.Join(ranks, "; "), fewSeeds(few))
	if unsolved > 0 {
		text += fmt.Sprintf(" In %s, no optimizer reached the target in most seeds.", words.Counted(unsolved, "case"))
	}
	if met > 0 {
		text += fmt.Sprintf(" In %s, the start met it already.", words.Counted(met, "case"))
	}
	if relative {
		text += relativeTarget + "."
	}
	return text
}

const relativeTarget = " The target is relative, 99% of the way to the best run, so reaching it does not show that the rules were learned"

// Finding states the outcome of one case in a sentence.
func Finding(summaries []Summary) string {
	best := summaries[fastest(summaries)]
	switch time := best.SecondsToTarget.Median; {
	case !time.Exists():
		return fmt.Sprintf("No optimizer reached %s in most seeds.", best.Target)
	case time == 0:
		return fmt.Sprintf("The %s start met %s before any step, so the times say nothing about the optimizers.", best.Start, best.Target)
	}
	text := fmt.Sprintf("%s reached %s in a median of %s s", best.Optimizer, best.Target, words.Number(float64(best.SecondsToTarget.Median), 3))
	for _, s := range summaries {
		switch r := s.Ratio; {
		case r == nil:
		case !r.Value.Exists():
			text += fmt.Sprintf("; %s missed it in %d of %s", s.Optimizer, s.Runs-s.Reached, words.Counted(s.Runs, "run"))
		case r.Clear || r.TooFewSeeds:
			text += fmt.Sprintf("; %s took %s times as long", s.Optimizer, words.Number(float64(r.Value), 2))
		default:
			text += fmt.Sprintf("; %s took %s times as long, which is within the noise", s.Optimizer, words.Number(float64(r.Value), 2))
		}
	}
	if text += fewSeeds(best.Runs < enoughSeeds && len(summaries) > 1) + "."; !best.Relative {
		return text
	}
	if text += relativeTarget; best.EpsilonExpected.Median.Exists() {
		text += fmt.Sprintf(": %s ended at an epsilon_expected of %s", best.Optimizer, words.Number(float64(best.EpsilonExpected.Median), 2))
	}
	return text + "."
}

func fewSeeds(few bool) string {
	if !few {
		return ""
	}
	return fmt.Sprintf(" (too few seeds to tell for sure: use %d or more)", enoughSeeds)
}
