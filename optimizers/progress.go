package optimizers

import (
	"math"

	"github.com/pca-ad/pca-ad/pca/measure"
)

// Stop says why a run ended.
type Stop string

// The reasons to stop.
const (
	Converged   Stop = "converged"   // the loss changed by less than the tolerance, or is at a minimum
	Target      Stop = "target"      // the loss fell below the target
	Steps       Stop = "steps"       // the steps ran out
	Seconds     Stop = "seconds"     // the time ran out
	Stalled     Stop = "stalled"     // the optimizer could take no step
	Diverged    Stop = "diverged"    // the model or its loss ceased to be finite
	Interrupted Stop = "interrupted" // the context was cancelled
	Failed      Stop = "failed"      // the optimizer returned an error, or panicked
)

// NoSteps is the Steps of a Budget that measures the start and ends.
const NoSteps = -1

// Budget says when to stop. A field that is 0 sets no limit.
type Budget struct {
	Steps   int     `json:"steps"`
	Seconds float64 `json:"seconds"` // inside steps
	// Tolerance is the loss's relative change per step, between two measurements.
	Tolerance  float64 `json:"tolerance"`
	TargetLoss float64 `json:"target_loss"`
}

// Point is one measurement of a run.
type Point struct {
	Step    int           `json:"step"`
	Seconds float64       `json:"seconds"` // inside steps
	Passes  measure.Value `json:"passes"`  // over the data; missing unless the optimizer is a Counter
	Loss    measure.Value `json:"loss"`
}

// Progress is how far a run has come.
type Progress struct {
	History []Point `json:"history"` // from step 0 to the last step taken
	Stop    Stop    `json:"stop"`    // empty while it runs
}

// Last is the latest measurement.
func (p Progress) Last() Point { return p.History[len(p.History)-1] }

// nextMeasurement is the first step after the given one at which a run is measured: every step
// up to 25, and then every 8%. It depends on nothing else, so a resumed run is measured, and
// stops, where an unbroken one does.
func nextMeasurement(after int) (step int) {
	for step <= after {
		step += max(1, step*2/25)
	}
	return step
}

func scheduled(step int) bool { return nextMeasurement(step-1) == step }

// verdict says whether the losses so far end the run.
func (b Budget) verdict(history []Point) Stop {
	last := history[len(history)-1]
	switch {
	case last.Step > 0 && !last.Loss.Exists():
		return Diverged
	case !scheduled(last.Step):
		return ""
	case b.TargetLoss > 0 && float64(last.Loss) < b.TargetLoss:
		return Target
	case last.Step == 0:
		return ""
	}
	before := history[len(history)-2]
	// The loss is a difference of terms near 1, so a change below 1e-15 is rounding.
	change := math.Abs(float64(last.Loss-before.Loss)) / float64(last.Step-before.Step)
	if b.Tolerance > 0 && change < max(b.Tolerance*math.Abs(float64(last.Loss)), 1e-15) {
		return Converged
	}
	return ""
}

// exhausted says whether the steps or the time have run out.
func (b Budget) exhausted(at Point) Stop {
	switch {
	case b.Steps != 0 && at.Step >= b.Steps:
		return Steps
	case b.Seconds > 0 && at.Seconds >= b.Seconds:
		return Seconds
	}
	return ""
}
