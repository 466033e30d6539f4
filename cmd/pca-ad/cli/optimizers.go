package cli

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/optimizers"
)

func (a *app) optimizersCommand() *cobra.Command {
	var f lossFlags
	command := &cobra.Command{
		Use:     "optimizers",
		Short:   "List the optimizers with their options and defaults",
		Example: "  pca-ad optimizers\n  pca-ad optimizers --loss likelihood",
		Args:    noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			loss, _, err := f.parse(command)
			if err != nil {
				return err
			}
			return a.listOptimizers(loss)
		},
	}
	f.addName(command, "show the defaults under this loss: ")
	return command
}

func (a *app) listOptimizers(loss graph.Loss) error {
	type entry struct {
		Name      string              `json:"name"`
		Summary   string              `json:"summary"`
		Steps     int                 `json:"steps"`
		Tolerance float64             `json:"tolerance"`
		Options   []optimizers.Option `json:"options"`
	}
	var entries []entry
	for _, name := range optimizers.Names() {
		d, err := optimizers.Lookup(name)
		if err != nil {
			return err
		}
		entries = append(entries, entry{d.Name, d.Summary, d.Steps, d.Tolerance, append([]optimizers.Option{}, d.OptionsFor(loss)...)})
	}
	return a.result(map[string]any{"optimizers": entries}, func() {
		for _, e := range entries {
			a.printf("%s: %s\n  train stops after --steps %d, or at --tolerance %g\n", e.Name, e.Summary, e.Steps, e.Tolerance)
			for _, option := range e.Options {
				if a.printf("  %-18s %s\n", option.Name+"="+option.Default, option.Help); len(option.Search) > 0 {
					a.printf("  %-18s --tune tries %s\n", "", strings.Join(option.Search, ", "))
				}
				if option.Grown != "" && !loss.Definition().Positive {
					a.printf("  %-18s %s from a fitted start, and --tune then tries %s\n", "", option.Grown, cmp.Or(strings.Join(option.FittedSearch(), ", "), "no other"))
				}
			}
			a.printf("\n")
		}
	})
}
