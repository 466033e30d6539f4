package compare

import (
	"cmp"
	"maps"
	"slices"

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

	// Exchange is what a plug-in's pipe costs. It is part of the times above.
	Exchange *Exchange `json:"exchange,omitempty"`

	// Ratio sets this optimizer against the case's fastest. It is nil for the fastest itself,
	// and where no optimizer reached the target in most seeds or the start met it already.
	Ratio *Ratio `json:"ratio"`
}

// Exchange holds medians over a plug-in's runs.
type Exchange struct {
	Seconds measure.Value `json:"seconds"` // of one empty exchange
	Share   measure.Value `json:"share"`   // of a run's seconds that its exchanges take
}

func exchange(runs []*Run) *Exchange {
	runs = slices.DeleteFunc(slices.Clone(runs), func(r *Run) bool { return r.Plugin == nil || r.Plugin.Count == 0 || r.Seconds == 0 })
	if len(runs) == 0 {
		return nil
	}
	return &Exchange{
		Seconds: median(column(runs, func(r *Run) measure.Value { return measure.Value(r.Plugin.Seconds) })),
		Share: median(column(runs, func(r *Run) measure.Value {
			return measure.Value(min(1, float64(r.Plugin.Count)*r.Plugin.Seconds/r.Seconds))
		})),
	}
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
		Exchange:        exchange(runs),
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
