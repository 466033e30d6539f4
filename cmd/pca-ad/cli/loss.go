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
	name           string
	alphas, ridges []float64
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

const (
	alphaHelp = "the penalty, as the paper's alpha (default 0.001 where that means a ridge of at most 0.06)"
	ridgeHelp = "the penalty, as alpha * 2^L / N (default elsewhere: 0.02 / L)"
)

func (f *lossFlags) addPenalty(command *cobra.Command) {
	f.alphas, f.ridges = make([]float64, 1), make([]float64, 1)
	command.Flags().Float64Var(&f.alphas[0], "alpha", 0, alphaHelp)
	command.Flags().Float64Var(&f.ridges[0], "ridge", 0, ridgeHelp)
}

// addLists is add for a grid.
func (f *lossFlags) addLists(command *cobra.Command) {
	f.addName(command, "")
	command.Flags().Float64SliceVar(&f.alphas, "alpha", nil, alphaHelp)
	command.Flags().Float64SliceVar(&f.ridges, "ridge", nil, ridgeHelp)
}

func (f *lossFlags) parse(command *cobra.Command) (graph.Loss, measure.Penalty, error) {
	loss, penalties, err := f.parseLists(command)
	return loss, penalties[0], err
}

// parseLists returns at least one penalty.
func (f *lossFlags) parseLists(command *cobra.Command) (_ graph.Loss, penalties []measure.Penalty, err error) {
	given := command.Flags().Changed
	for i := 0; i < len(f.alphas) && given("alpha"); i++ {
		penalties = append(penalties, measure.Penalty{Alpha: &f.alphas[i]})
	}
	for i := 0; i < len(f.ridges) && given("ridge"); i++ {
		penalties = append(penalties, measure.Penalty{Ridge: &f.ridges[i]})
	}
	if penalties == nil {
		penalties = []measure.Penalty{{}}
	} else if given("alpha") {
		penalties[0].Ridge = penalties[len(penalties)-1].Ridge // both at once, which Resolve refuses
	}
	loss, err := graph.LookupLoss(graph.Loss(f.name))
	if err != nil {
		return "", penalties, usagef("--loss: %w", err)
	}
	if !loss.Penalised {
		return loss.Name, penalties, refuse(command, fmt.Sprintf("sets a penalty, and the %s loss has none", loss.Name), "alpha", "ridge")
	}
	for _, penalty := range penalties {
		if _, err := penalty.Resolve(1, 1); err != nil {
			return loss.Name, penalties, usage(err)
		}
	}
	return loss.Name, penalties, nil
}

// ridge is train.Ridge, and passes its note on.
func (a *app) ridge(loss graph.Loss, penalty measure.Penalty, length, samples int) (float64, error) {
	ridge, note, err := train.Ridge(loss, penalty, length, samples)
	a.say(note)
	return ridge, err
}
