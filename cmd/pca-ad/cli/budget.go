package cli

import (
	"cmp"
	"math"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/train"
)

// budgetFlags say when a run stops.
type budgetFlags struct{ optimizers.Budget }

func (f *budgetFlags) add(command *cobra.Command, stepsHelp, secondsHelp, targetHelp string) {
	command.Flags().IntVar(&f.Steps, "steps", 0, stepsHelp)
	command.Flags().Float64Var(&f.Seconds, "seconds", 0, secondsHelp)
	command.Flags().Float64Var(&f.Tolerance, "tolerance", 0, "stop when the loss's relative change per step is smaller; 0 never stops (default: per optimizer)")
	command.Flags().Float64Var(&f.TargetLoss, "target-loss", 0, targetHelp)
}

// parse returns the limits whose flags were given.
func (f *budgetFlags) parse(command *cobra.Command) (train.Limits, error) {
	limits := train.Limits{
		Steps: ifGiven(command, "steps", &f.Steps), Seconds: ifGiven(command, "seconds", &f.Seconds),
		Tolerance: ifGiven(command, "tolerance", &f.Tolerance), TargetLoss: ifGiven(command, "target-loss", &f.TargetLoss),
	}
	return limits, cmp.Or(inRange("steps", f.Steps, 0, math.MaxInt),
		finite(command, "seconds", false), finite(command, "tolerance", true), finite(command, "target-loss", true))
}

// ifGiven returns a flag's variable, or nil if the flag was not given.
func ifGiven[T any](command *cobra.Command, flag string, value *T) *T {
	if !command.Flags().Changed(flag) {
		return nil
	}
	return value
}
