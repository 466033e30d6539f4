package cli

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/compare"
)

// overrides says how each flag replaces a part of a suite's grid by that of the flags' own.
var overrides = []struct {
	flags string
	apply func(suite, own *compare.Grid)
}{
	{"rules", func(suite, own *compare.Grid) { suite.Rules = own.Rules }},
	{"length", func(suite, own *compare.Grid) { suite.Lengths = own.Lengths }},
	{"samples", func(suite, own *compare.Grid) { suite.Samples = own.Samples }},
	{"bond", func(suite, own *compare.Grid) { suite.Bonds = own.Bonds }},
	{"start", func(suite, own *compare.Grid) { suite.Starts, suite.MissUnsuited = own.Starts, false }},
	{"boundary", func(suite, own *compare.Grid) { suite.Boundary = own.Boundary }},
	{"per-cell repeats", func(suite, own *compare.Grid) { suite.PerCell, suite.Repeats = own.PerCell, own.Repeats }},
	{"loss", func(suite, own *compare.Grid) { suite.Loss = own.Loss }},
	{"alpha ridge", func(suite, own *compare.Grid) { suite.Penalties = own.Penalties }},
	{"seed", func(suite, own *compare.Grid) { suite.FirstSeed = own.FirstSeed }},
	{"seeds", func(suite, own *compare.Grid) { suite.Seeds = own.Seeds }},
	{"steps seconds", func(suite, own *compare.Grid) { suite.Budget = own.Budget }},
	{"tolerance", func(suite, own *compare.Grid) {
		suite.Budget.Tolerance, suite.FixedTolerance = own.Budget.Tolerance, true
	}},
	{"tests", func(suite, own *compare.Grid) { suite.Probe.Tests = own.Probe.Tests }},
	{"target target-loss", func(suite, own *compare.Grid) { suite.Probe.StopAt = own.Probe.StopAt }},
}

// suiteGrids returns the suite's grids with whatever the flags override, and the first flag that does.
func suiteGrids(command *cobra.Command, name string, own compare.Grid, goal compare.Goal) (grids []compare.Grid, overriding string, err error) {
	suite, err := compare.LookupSuite(name)
	if err != nil {
		return nil, "", usage(err)
	}
	grids, own.Probe.StopAt = suite.Grids(own.Optimizers...), goal.Epsilon
	for i := range grids {
		grids[i].KeepModels = own.KeepModels
	}
	for _, override := range overrides {
		for _, flag := range strings.Fields(override.flags) {
			if !command.Flags().Changed(flag) {
				continue
			}
			overriding = cmp.Or(overriding, flag)
			for i := range grids {
				override.apply(&grids[i], &own)
			}
		}
	}
	return grids, overriding, nil
}
