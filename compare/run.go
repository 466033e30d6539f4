package compare

import (
	"os"
	"runtime"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/machine"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// Machine says where and by what a run was made.
type Machine struct {
	Version string `json:"version"`
	// Build is a digest of the program's file, so it changes with any edit to an optimizer.
	Build     string `json:"build,omitempty"`
	Go        string `json:"go"`
	Host      string `json:"host"`
	Processor string `json:"processor"`
	Kernel    string `json:"kernel"` // avx512, avx2, neon or go
	Threads   int    `json:"threads"`
	Jobs      int    `json:"jobs"` // runs at a time in its process
}

// ThisMachine describes the running program.
func ThisMachine() Machine {
	host, _ := os.Hostname()
	return Machine{machine.Version(), machine.Build(), runtime.Version(), host, machine.Processor(), kernel.Name(), runtime.GOMAXPROCS(0), 1}
}

// Plugin says what made a run's steps in another process, and what reaching it cost.
type Plugin struct {
	Digest string `json:"digest"` // of its source
	optimizers.Exchanges
}

// Measurement is a run's state at one step. What its Probe does not measure is missing.
type Measurement struct {
	optimizers.Point
	HeldOutLoss     measure.Value `json:"held_out_loss"`
	EpsilonExpected measure.Value `json:"epsilon_expected"`
	Epsilon         measure.Value `json:"epsilon"`
	// Shares holds the expected share of each true rule, in the mixture's order, and then that
	// of none. SampledShares holds the counted ones.
	Shares        []measure.Value `json:"shares,omitempty"`
	SampledShares []measure.Value `json:"sampled_shares,omitempty"`
}

// Run is a finished task. The final measures of one that diverged or failed are missing.
type Run struct {
	Task
	Steps        int           `json:"steps"`
	Seconds      float64       `json:"seconds"`       // inside steps
	SetupSeconds float64       `json:"setup_seconds"` // the start, the trellises and the graph
	Passes       measure.Value `json:"passes"`
	Loss         measure.Value `json:"loss"`
	HeldOutLoss  measure.Value `json:"held_out_loss"`
	// IgnorantLoss is the held-out loss of knowing nothing: of W = 0, or of coin flips for the likelihood.
	IgnorantLoss    measure.Value            `json:"ignorant_loss"`
	EpsilonExpected measure.Value            `json:"epsilon_expected"`
	Probabilities   map[string]measure.Value `json:"probabilities"`
	None            measure.Value            `json:"none"`
	// The first crossing of the target, missing for a miss. Summarise works them out.
	StepsToTarget   measure.Value `json:"steps_to_target"`
	SecondsToTarget measure.Value `json:"seconds_to_target"`
	PassesToTarget  measure.Value `json:"passes_to_target"`

	Stop    optimizers.Stop `json:"stop"`
	Error   string          `json:"error,omitempty"` // why it failed
	Machine Machine         `json:"machine"`
	Plugin  *Plugin         `json:"plugin,omitempty"` // if another program took the steps
	History []Measurement   `json:"history,omitempty"`

	shelved shelved
}

// Reached says whether the run crossed the target.
func (r Run) Reached() bool { return r.StepsToTarget.Exists() }

// newRun is a run of which nothing is known yet.
func newRun(task Task) Run {
	missing := measure.Missing()
	return Run{
		Task: task, Machine: ThisMachine(), Passes: missing, Loss: missing, HeldOutLoss: missing, IgnorantLoss: missing,
		EpsilonExpected: missing, None: missing, StepsToTarget: missing, SecondsToTarget: missing, PassesToTarget: missing,
	}
}

// finish copies the last measurement into the run's own fields.
func (r *Run) finish(stop optimizers.Stop) {
	if r.Stop = stop; len(r.History) == 0 {
		return
	}
	last := r.History[len(r.History)-1]
	if r.Steps, r.Seconds, r.Passes = last.Step, last.Seconds, last.Passes; stop == optimizers.Diverged || stop == optimizers.Failed {
		return
	}
	r.Loss, r.HeldOutLoss, r.EpsilonExpected = last.Loss, last.HeldOutLoss, last.EpsilonExpected
	if truth, known := r.Truth(); known && len(last.Shares) > 0 {
		rules := len(truth.Mixture)
		r.Probabilities = measure.Shares{Rules: last.Shares[:rules]}.ByName(truth.Mixture)
		r.None = last.Shares[rules]
	}
}
