package cli

import (
	"cmp"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
)

// The paper's problem.
const (
	defaultRules   = "18:0.7,51:0.3"
	defaultLength  = 20
	defaultSamples = 20000
	defaultRepeats = 100
	rulesHelp      = "rules with probabilities that sum to 1; 18,51 share equally; 90/150 alternates along the row"
)

// ruleFlags describe an automaton.
type ruleFlags struct {
	rules, boundary string
	perCell         bool
}

func (f *ruleFlags) add(command *cobra.Command, rules string) {
	command.Flags().StringVar(&f.rules, "rules", rules, rulesHelp)
	f.addVariants(command)
}

// addVariants adds every flag but --rules.
func (f *ruleFlags) addVariants(command *cobra.Command) {
	command.Flags().BoolVar(&f.perCell, "per-cell", false, "every cell draws its own rule")
	command.Flags().StringVar(&f.boundary, "boundary", "zero", "zero, periodic, or frozen (the end cells keep their values)")
}

func (f *ruleFlags) automaton() (automaton.Automaton, error) {
	mixture, err := automaton.ParseMixture(f.rules)
	if err != nil {
		return automaton.Automaton{}, usagef("--rules: %w", err)
	}
	boundary, err := automaton.ParseBoundary(f.boundary)
	return automaton.Automaton{Mixture: mixture, Boundary: boundary, PerCell: f.perCell}, usage(err)
}

// recipeFlags describe generated data.
type recipeFlags struct {
	ruleFlags
	length, samples int
	repeats         string
}

func (f *recipeFlags) add(command *cobra.Command) {
	f.ruleFlags.add(command, defaultRules)
	command.Flags().IntVar(&f.length, "length", defaultLength, "cells in a row")
	command.Flags().IntVar(&f.samples, "samples", defaultSamples, "distinct inputs")
	f.addRepeats(command)
}

func (f *recipeFlags) addRepeats(command *cobra.Command) {
	command.Flags().StringVar(&f.repeats, "repeats", "", "steps counted per input, or exact for the true probabilities (default 100; 1 with --per-cell)")
}

func (f *recipeFlags) repeatCount() (int, error) {
	switch {
	case f.repeats == "exact":
		return dataset.Exact, nil
	case f.repeats == "" && f.perCell:
		return 1, nil
	case f.repeats == "":
		return defaultRepeats, nil
	}
	count, err := strconv.Atoi(f.repeats)
	if err != nil || count < 1 {
		return 0, usagef("--repeats is %q: it must be a whole number above 0, or exact", f.repeats)
	}
	return count, nil
}

func (a *app) recipe(f *recipeFlags) (dataset.Recipe, error) {
	truth, err := f.automaton()
	repeats, repeatsErr := f.repeatCount()
	recipe := dataset.Recipe{Automaton: truth, Length: f.length, Samples: f.samples, Repeats: repeats, Seed: a.seed}
	if err := cmp.Or(err, repeatsErr, checkSize(f.length, f.samples)); err != nil {
		return recipe, err
	}
	if err := recipe.Validate(); err != nil {
		return recipe, usage(err)
	}
	a.noteAllInputs(f.length, f.samples)
	return recipe, nil
}

func checkSize(length, samples int) error {
	return cmp.Or(inRange("length", length, 1, automaton.MaxLength), inRange("samples", samples, 1, math.MaxInt))
}

func (a *app) noteAllInputs(length, samples int) {
	if rows := math.Ldexp(1, length); rows < float64(samples) {
		a.note("rows of length %d have only %.0f distinct inputs, so all of them are used", length, rows)
	}
}
