package cli

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/start"
	"github.com/pca-ad/pca-ad/train"
)

// wideRow is about the length from which no optimizer learns from a random start.
const wideRow = 100

type compareFlags struct {
	grid   compare.Grid
	recipe recipeFlags
	data   dataFlags
	loss   lossFlags
	budget budgetFlags
	runner runnerFlags
	show   showFlags
	suite  string
	target float64
	tune   bool
	trials int
}

func (a *app) compareCommand() *cobra.Command {
	var f compareFlags
	command := &cobra.Command{
		Use:   "compare",
		Short: "Train several optimizers on the same problems, and report them side by side",
		Long: "Train several optimizers on the same problems, and report them side by side.\n" +
			"--optimizer, --start and --rules may be repeated, and --length, --samples, --bond, --alpha and --ridge take lists. Every combination runs.",
		Example: "  pca-ad compare\n  pca-ad compare --suite quick -o results\n  pca-ad compare --optimizer sweep --optimizer adam:lr=0.02 --length 10,14 --seeds 5 -o results",
		Args:    noArguments,
		RunE:    func(command *cobra.Command, _ []string) error { return a.compare(command, &f) },
	}
	flags := command.Flags()
	flags.StringArrayVar(&f.grid.Optimizers, "optimizer", []string{"sweep", "adam", "sgd", "lbfgs", "riemannian", "sweep:solve=gradient"}, "names with options, as in sweep,adam:lr=0.01,batch=128")
	flags.StringArrayVar(&f.grid.Starts, "start", nil, startHelp(start.DefaultRandom))
	flags.StringArrayVar(&f.grid.Rules, "rules", []string{defaultRules}, rulesHelp)
	flags.IntSliceVar(&f.grid.Lengths, "length", []int{defaultLength}, "cells in a row")
	flags.IntSliceVar(&f.grid.Samples, "samples", []int{defaultSamples}, "distinct inputs")
	flags.IntSliceVar(&f.grid.Bonds, "bond", []int{start.DefaultBond}, "the largest bond")
	flags.IntVar(&f.grid.Seeds, "seeds", 3, "runs per combination, from --seed upwards")
	flags.IntVar(&f.grid.Probe.Tests, "tests", 2000, "fresh inputs behind epsilon_expected")
	flags.Float64Var(&f.target, "target", compare.DefaultTarget, "the epsilon_expected to reach; a run goes on past it")
	flags.StringVar(&f.suite, "suite", "", "quick or standard: fixed cases, seeds, budgets and target, for a score that others can repeat")
	flags.BoolVar(&f.grid.KeepModels, "keep-models", false, "save each run's final model in the folder, as models/KEY.npz")
	flags.BoolVar(&f.tune, "tune", false, "search each optimizer's settings first, on other seeds")
	flags.IntVar(&f.trials, "trials", 12, "settings that --tune tries for each optimizer")
	f.recipe.addVariants(command)
	f.recipe.addRepeats(command)
	f.data.add(command)
	f.loss.addLists(command)
	f.show.add(command)
	f.budget.add(command, "each run's steps; alone, it lifts the time limit, and the results repeat exactly",
		"each run's seconds (default 3)", "the loss to reach instead of --target: on held-out inputs, if there are any")
	f.runner.add(command, 1)
	command.MarkFlagsMutuallyExclusive("target", "target-loss")
	return command
}

func (a *app) compare(command *cobra.Command, f *compareFlags) (err error) {
	goal, err := f.check(command)
	if err != nil {
		return err
	}
	grids, overridden, err := a.grids(command, f, goal)
	if err != nil {
		return err
	}
	runner, done, err := a.runner(&f.runner)
	if err != nil {
		return err
	}
	runner.Shelf = f.show.shelf()
	defer func() { err = cmp.Or(err, runner.Shelf.Close()) }()
	ctx, stop := interruptible(command.Context())
	defer stop()
	results, err := runner.CompareAll(ctx, grids, goal, f.trials)
	if err = done(err); results == nil {
		return err
	}
	if overridden {
		results.Suite = nil
	}
	if results.Others > 0 {
		a.note("%s also holds %s that this report leaves out: 'pca-ad report %s' shows them all", f.runner.output, words.Counted(results.Others, "run"), shellWord(f.runner.output))
	}
	return cmp.Or(a.show(results, f.runner.output, f.show), err)
}

// grids returns the flags' grid, or a suite's, checked. Overridden says that a flag has changed the suite.
func (a *app) grids(command *cobra.Command, f *compareFlags, goal compare.Goal) (grids []compare.Grid, overridden bool, err error) {
	if err := a.completeGrid(command, f); err != nil {
		return nil, false, err
	}
	grids, inSuite, flag := []compare.Grid{f.grid}, command.Flags().Changed("suite"), ""
	if inSuite {
		if grids, flag, err = suiteGrids(command, f.suite, f.grid, goal); err != nil {
			return nil, false, err
		}
	}
	tasks, err := compare.Tasks(grids...)
	if err := cmp.Or(err, goal.Check(tasks)); err != nil {
		return nil, false, usage(err)
	}
	if flag != "" {
		a.note("--%s changes the suite, so these scores cannot be set beside those of others", flag)
	} else if !inSuite {
		a.noteSizes(f.grid)
	}
	return grids, flag != "", nil
}

func (a *app) noteSizes(g compare.Grid) {
	for _, length := range g.Lengths {
		for _, samples := range g.Samples {
			a.noteAllInputs(length, samples)
			for _, penalty := range g.Penalties {
				_, _ = a.ridge(g.Loss, penalty, length, int(min(float64(samples), math.Ldexp(1, length)))) // for its note
			}
		}
	}
}

// check finds wrong calls that need no file to be read.
func (f *compareFlags) check(command *cobra.Command) (goal compare.Goal, err error) {
	err = cmp.Or(f.data.check(command), finite(command, "target", false), finite(command, "target-loss", false),
		inRange("seeds", f.grid.Seeds, 1, compare.MaxTasks), inRange("tests", f.grid.Probe.Tests, 1, maxTests), inRange("trials", f.trials, 1, 10000))
	if !f.tune {
		f.trials, err = 0, cmp.Or(err, refuse(command, "sets the size of a search: give --tune too", "trials"))
	}
	if f.runner.output == "" {
		err = cmp.Or(err, refuse(command, "saves into a folder: give -o too", "keep-models"))
	}
	if command.Flags().Changed("suite") {
		err = cmp.Or(err, refuse(command, "cannot replace a suite's cases, which are generated", "data"))
	}
	if f.data.given() {
		err = cmp.Or(err, refuse(command, "needs generated data: with --data the truth is unknown, and the target is a held-out loss",
			"rules", "per-cell", "boundary", "target"))
	}
	if goal.Loss = f.budget.TargetLoss; command.Flags().Changed("target") {
		goal.Epsilon = f.target
	}
	if f.recipe.perCell {
		err = cmp.Or(err, refuse(command, "is an epsilon, which has no meaning with --per-cell: use --target-loss", "target"))
	}
	return goal, err
}

// completeGrid fills in what the flags do not hold directly.
func (a *app) completeGrid(command *cobra.Command, f *compareFlags) (err error) {
	g, given := &f.grid, command.Flags().Changed
	if g.Loss, g.Penalties, err = f.loss.parseLists(command); err != nil {
		return err
	}
	limits, err := f.budget.parse(command)
	if err != nil {
		return err
	}
	g.Budget = limits.Or(optimizers.Budget{Seconds: 3})
	if g.Repeats, err = f.recipe.repeatCount(); err != nil {
		return err
	}
	if g.Boundary, err = automaton.ParseBoundary(f.recipe.boundary); err != nil {
		return usage(err)
	}
	g.Budget.TargetLoss, g.FixedTolerance, g.PerCell, g.FirstSeed = 0, given("tolerance"), f.recipe.perCell, a.seed
	if g.FirstSeed > math.MaxUint64-uint64(g.Seeds) {
		return usagef("--seed is too large to count %d seeds from", g.Seeds)
	}
	if g.Optimizers = splitSpecs(g.Optimizers); !given("optimizer") {
		g.Optimizers = slices.DeleteFunc(g.Optimizers, func(name string) bool { return slices.Contains(a.plugins.names, name) || a.refuses(name, g.Loss) })
		g.Optimizers = append(g.Optimizers, a.plugins.names...)
	}
	if !given("start") {
		g.Starts = []string{g.DefaultStart()}
	}
	bond := 0
	if given("bond") && len(g.Bonds) > 0 {
		bond = slices.Min(g.Bonds)
	}
	for _, name := range g.Starts {
		_, note, err := train.FindStart(name, g.Strictest(), bond)
		if err != nil {
			return err
		}
		a.say(note)
	}
	if f.data.given() {
		if g.Data, err = a.readData(&f.data, true); err != nil {
			return err
		}
		g.DataName, g.Lengths, g.Samples = strings.Join(f.data.paths, " + "), []int{g.Data.Length()}, []int{g.Data.Samples()}
		if g.Data.Length() >= wideRow && g.Loss.OrDefault() == graph.Squared {
			a.note("on rows of %d cells, any one output is so unlikely that the loss C has almost no signal: "+
				"cut them, as by --window 12, or use --loss likelihood; plain 'pca-ad train' learns their law", g.Data.Length())
		}
	}
	return nil
}

// refuses says whether an optimizer cannot take the loss, and tells the user why.
func (a *app) refuses(name string, loss graph.Loss) bool {
	spec, err := optimizers.ParseSpec(name)
	if err == nil {
		err = spec.Check(loss)
	}
	if err != nil {
		a.note("leaving out %v", err)
	}
	return err != nil
}

var shellSafe = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// commandLine is the command as a POSIX shell would take it.
func (a *app) commandLine() string {
	line := []string{"pca-ad"}
	for _, word := range a.args {
		line = append(line, shellWord(word))
	}
	return strings.Join(line, " ")
}

func shellWord(word string) string {
	if shellSafe.MatchString(word) {
		return word
	}
	return words.ShellQuoted(word)
}
