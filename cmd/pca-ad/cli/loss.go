package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/train"
)

// lossFlags describe the loss.
type lossFlags struct {
	name         string
	alpha, ridge float64
}

func (f *lossFlags) add(command *cobra.Command) {
	f.addName(command, "")
	f.addPenalty(command)
}

func (f *lossFlags) addName(command *cobra.Command, purpose string) {
	var choices []string
	for _, name := range graph.Losses() {
		choices = append(choices, described(name, graph.Loss(name).Definition().Summary))
	}
	command.Flags().StringVar(&f.name, "loss", string(graph.Loss("").OrDefault()), purpose+strings.Join(choices, ", "))
}

// described is a name with its summary, if it has one.
func described(name, summary string) string {
	if summary == "" {
		return name
	}
	return fmt.Sprintf("%s (%s)", name, summary)
}

func (f *lossFlags) addPenalty(command *cobra.Command) {
	command.Flags().Float64Var(&f.alpha, "alpha", 0, "the penalty, as the paper's alpha (default 0.001 where that means a ridge of at most 0.06)")
	command.Flags().Float64Var(&f.ridge, "ridge", 0, "the penalty, as alpha * 2^L / N (default elsewhere: 0.02 / L)")
}

func (f *lossFlags) parse(command *cobra.Command) (graph.Loss, measure.Penalty, error) {
	penalty := measure.Penalty{Alpha: ifGiven(command, "alpha", &f.alpha), Ridge: ifGiven(command, "ridge", &f.ridge)}
	loss, err := graph.LookupLoss(graph.Loss(f.name))
	if err != nil {
		return "", penalty, usagef("--loss: %w", err)
	}
	if !loss.Penalised {
		return loss.Name, penalty, refuse(command, fmt.Sprintf("sets a penalty, and the %s loss has none", loss.Name), "alpha", "ridge")
	}
	_, err = penalty.Resolve(1, 1)
	return loss.Name, penalty, usage(err)
}

// ridge is train.Ridge, and passes its note on.
func (a *app) ridge(loss graph.Loss, penalty measure.Penalty, length, samples int) (float64, error) {
	ridge, note, err := train.Ridge(loss, penalty, length, samples)
	a.say(note)
	return ridge, err
}
