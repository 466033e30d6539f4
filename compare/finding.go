package compare

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// finding states the outcome of the cases in a sentence.
func finding(cases [][]Summary) string {
	switch len(cases) {
	case 0:
		return "No run is finished."
	case 1:
		return Finding(cases[0])
	}
	var outcomes []string
	few := false
	for _, summaries := range cases {
		best := summaries[fastest(summaries)]
		few = few || best.Runs < enoughSeeds
		switch time := best.SecondsToTarget.Median; {
		case !time.Exists():
			outcomes = append(outcomes, "no optimizer reached it in most seeds")
		case time == 0:
			outcomes = append(outcomes, "the start met it already")
		default:
			outcomes = append(outcomes, best.Optimizer+" was fastest")
		}
	}
	var parts []string
	for _, group := range groupBy(outcomes, func(outcome string) string { return outcome }) {
		parts = append(parts, fmt.Sprintf("%s in %d", group[0], len(group)))
	}
	return fmt.Sprintf("By median time to the target over %d cases, %s%s.", len(cases), strings.Join(parts, "; "), fewSeeds(few))
}

// Finding states the outcome of one case in a sentence.
func Finding(summaries []Summary) string {
	best := summaries[fastest(summaries)]
	switch time := best.SecondsToTarget.Median; {
	case !time.Exists():
		return fmt.Sprintf("No optimizer reached %s in most seeds.", best.Target)
	case time == 0:
		return fmt.Sprintf("The %s start met %s before any step, so the times say nothing about the optimizers.", best.Start, best.Target)
	}
	text := fmt.Sprintf("%s reached %s in a median of %s s", best.Optimizer, best.Target, rounded(best.SecondsToTarget.Median))
	for _, s := range summaries {
		switch r := s.Ratio; {
		case r == nil:
		case !r.Value.Exists():
			text += fmt.Sprintf("; %s missed it in %d of %s", s.Optimizer, s.Runs-s.Reached, words.Counted(s.Runs, "run"))
		case r.Clear || r.TooFewSeeds:
			text += fmt.Sprintf("; %s took %s times as long", s.Optimizer, rounded(r.Value))
		default:
			text += fmt.Sprintf("; %s took %s times as long, which is within the noise", s.Optimizer, rounded(r.Value))
		}
	}
	return text + fewSeeds(best.Runs < enoughSeeds && len(summaries) > 1) + "."
}

func fewSeeds(few bool) string {
	if !few {
		return ""
	}
	return fmt.Sprintf(" (too few seeds to tell for sure: use %d or more)", enoughSeeds)
}

// rounded writes two significant digits, without an exponent.
func rounded(value measure.Value) string {
	short, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", value), 64)
	return strconv.FormatFloat(short, 'f', -1, 64)
}
