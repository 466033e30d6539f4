package compare

import (
	"cmp"
	"maps"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// Summary is one optimizer on one case, over the seeds.
type Summary struct {
	Optimizer string `json:"optimizer"`
	Settings  string `json:"settings"`
	// Minimised is the loss that the optimizer minimises, and that Loss is of.
	Minimised graph.Loss `json:"minimised"`
	Case
	Target Target `json:"target"`
	// Relative says that the target depends on the best run.
	Relative bool `json:"relative"`
	Runs     int  `json:"runs"`
	Reached  int  `json:"reached"`

	SecondsToTarget Spread `json:"seconds_to_target"`
	StepsToTarget   Spread `json:"steps_to_target"`
	PassesToTarget  Spread `json:"passes_to_target"`
	SetupSeconds    Spread `json:"setup_seconds"`
	// At the end of the runs:
	Loss            Spread                   `json:"loss"`
	HeldOutLoss     Spread                   `json:"held_out_loss"`
	EpsilonExpected Spread                   `json:"epsilon_expected"`
	Probabilities   map[string]measure.Value `json:"probabilities"` // medians
	Stops           map[optimizers.Stop]int  `json:"stops"`

	// Ratio sets this optimizer against the case's fastest. It is nil for the fastest itself,
	// and where no optimizer reached the target in most seeds or the start met it already.
	Ratio *Ratio `json:"ratio"`
}

func column(runs []*Run, pick func(*Run) measure.Value) []measure.Value {
	values := make([]measure.Value, len(runs))
	for i, run := range runs {
		values[i] = pick(run)
	}
	return values
}

func timeToTarget(r *Run) measure.Value { return r.SecondsToTarget }

func summarise(runs []*Run, target Target) Summary {
	spread := func(pick func(*Run) measure.Value) Spread { return SpreadOf(column(runs, pick)) }
	s := Summary{
		Optimizer: runs[0].Optimizer, Settings: runs[0].Settings, Minimised: runs[0].Minimised(), Case: runs[0].Case, Target: target, Runs: len(runs),
		SecondsToTarget: spread(timeToTarget),
		StepsToTarget:   spread(func(r *Run) measure.Value { return r.StepsToTarget }),
		PassesToTarget:  spread(func(r *Run) measure.Value { return r.PassesToTarget }),
		SetupSeconds:    spread(func(r *Run) measure.Value { return measure.Value(r.SetupSeconds) }),
		Loss:            spread(func(r *Run) measure.Value { return r.Loss }),
		HeldOutLoss:     spread(func(r *Run) measure.Value { return r.HeldOutLoss }),
		EpsilonExpected: spread(func(r *Run) measure.Value { return r.EpsilonExpected }),
		Stops:           map[optimizers.Stop]int{},
	}
	var measured []*Run
	for _, run := range runs {
		if s.Stops[run.Stop]++; run.Reached() {
			s.Reached++
		}
		if run.Probabilities != nil {
			measured = append(measured, run)
		}
	}
	if len(measured) > 0 {
		s.Probabilities = maps.Clone(measured[0].Probabilities)
		for rule := range s.Probabilities {
			s.Probabilities[rule] = median(column(measured, func(r *Run) measure.Value { return r.Probabilities[rule] }))
		}
	}
	return s
}

// summariseCase summarises each optimizer of one case, and sets it against the fastest.
func summariseCase(runs []*Run, target Target, relative bool) (summaries []Summary) {
	groups := groupBy(runs, func(r *Run) string { return r.Optimizer })
	for _, group := range groups {
		s := summarise(group, target)
		s.Relative = relative
		summaries = append(summaries, s)
	}
	best := fastest(summaries)
	if !summaries[best].SecondsToTarget.Median.Exists() || summaries[best].SecondsToTarget.Median == 0 {
		return summaries
	}
	for i, group := range groups {
		if i != best {
			summaries[i].Ratio = ratio(group, groups[best], len(groups))
		}
	}
	return summaries
}

// Pooled summarises one optimizer's runs as a whole, though they come from several cases, and sets
// them against another's. Summarise has marked them, and a seed names one case in both lists.
func Pooled(runs, against []Run) Summary {
	s := summarise(pointers(runs), Target{})
	s.Case, s.Probabilities, s.Ratio = Case{}, nil, ratio(pointers(runs), pointers(against), 2)
	return s
}

// fastest is the place of the smallest median time to target.
func fastest(summaries []Summary) (best int) {
	for i, s := range summaries {
		if cmp.Less(s.SecondsToTarget.Median, summaries[best].SecondsToTarget.Median) {
			best = i
		}
	}
	return best
}
