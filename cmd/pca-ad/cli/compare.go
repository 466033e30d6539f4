package cli

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/compare/report"
	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/start"
	"github.com/pca-ad/pca-ad/train"
)

type compareFlags struct {
	grid   compare.Grid
	recipe recipeFlags
	data   dataFlags
	loss   lossFlags
	budget budgetFlags
	runner runnerFlags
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
			"--optimizer, --start and --rules may be repeated, and --length, --samples and --bond take lists. Every combination runs.",
		Example: "  pca-ad compare\n  pca-ad compare --optimizer sweep --optimizer adam:lr=0.02 --length 10,14 --seeds 5 -o results",
		Args:    noArguments,
		RunE:    func(command *cobra.Command, _ []string) error { return a.compare(command, &f) },
	}
	flags := command.Flags()
	flags.StringArrayVar(&f.grid.Optimizers, "optimizer", []string{"sweep", "adam", "sgd", "lbfgs", "riemannian", "sweep:solve=gradient"}, "a name with options, as in adam:lr=0.01,batch=128")
	flags.StringArrayVar(&f.grid.Starts, "start", nil, startHelp(start.DefaultRandom))
	flags.StringArrayVar(&f.grid.Rules, "rules", []string{defaultRules}, rulesHelp)
	flags.IntSliceVar(&f.grid.Lengths, "length", []int{defaultLength}, "cells in a row")
	flags.IntSliceVar(&f.grid.Samples, "samples", []int{defaultSamples}, "distinct inputs")
	flags.IntSliceVar(&f.grid.Bonds, "bond", []int{start.DefaultBond}, "the largest bond")
	flags.IntVar(&f.grid.Seeds, "seeds", 3, "runs per combination, from --seed upwards")
	flags.IntVar(&f.grid.Probe.Tests, "tests", 2000, "fresh inputs behind epsilon_expected")
	flags.Float64Var(&f.target, "target", compare.DefaultTarget, "the epsilon_expected to reach; a run goes on past it")
	flags.BoolVar(&f.tune, "tune", false, "search each optimizer's settings first, on other seeds")
	flags.IntVar(&f.trials, "trials", 12, "settings that --tune tries for each optimizer")
	f.recipe.addVariants(command)
	f.recipe.addRepeats(command)
	f.data.add(command)
	f.loss.add(command)
	f.budget.add(command, "each run's steps; alone, it lifts the time limit, and the results repeat exactly",
		"each run's seconds (default 3)", "the loss to reach instead of --target: on held-out inputs, if there are any")
	f.runner.add(command, 1)
	command.MarkFlagsMutuallyExclusive("target", "target-loss")
	return command
}

func (a *app) compare(command *cobra.Command, f *compareFlags) error {
	goal, err := f.check(command)
	if err != nil {
		return err
	}
	if err := a.completeGrid(command, f, goal); err != nil {
		return err
	}
	runner, done, err := a.runner(&f.runner)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(command.Context())
	defer stop()
	results, err := runner.Compare(ctx, f.grid, goal, f.trials)
	err = done(err)
	if results == nil {
		return err
	}
	results.Command = a.commandLine()
	var written, printed error
	if f.runner.output != "" {
		written = report.Write(f.runner.output, results)
	}
	for i := range results.Runs {
		results.Runs[i].History = nil
	}
	a.warn(results.Warnings...)
	return cmp.Or(a.result(results, func() { printed = report.Table(a.stdout, results) }), printed, written, err)
}

// check finds wrong calls that need no file to be read.
func (f *compareFlags) check(command *cobra.Command) (goal compare.Goal, err error) {
	err = cmp.Or(f.data.check(command), finite(command, "target", false), finite(command, "target-loss", false),
		inRange("seeds", f.grid.Seeds, 1, compare.MaxTasks), inRange("tests", f.grid.Probe.Tests, 1, maxTests), inRange("trials", f.trials, 1, 10000))
	if !f.tune {
		f.trials, err = 0, cmp.Or(err, refuse(command, "sets the size of a search: give --tune too", "trials"))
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

// completeGrid fills in what the flags do not hold directly, and checks the whole.
func (a *app) completeGrid(command *cobra.Command, f *compareFlags, goal compare.Goal) (err error) {
	g, given := &f.grid, command.Flags().Changed
	if g.Loss, g.Penalty, err = f.loss.parse(command); err != nil {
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
	if !given("optimizer") {
		g.Optimizers = slices.DeleteFunc(g.Optimizers, func(name string) bool { return a.refuses(name, g.Loss) })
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
		if g.Data, err = a.readData(&f.data); err != nil {
			return err
		}
		g.DataName, g.Lengths, g.Samples = strings.Join(f.data.paths, " + "), []int{g.Data.Length()}, []int{g.Data.Samples()}
	}
	tasks, err := g.Tasks()
	if err := cmp.Or(err, goal.Check(tasks)); err != nil {
		return usage(err)
	}
	for _, length := range g.Lengths {
		for _, samples := range g.Samples {
			a.noteAllInputs(length, samples)
			_, _ = a.ridge(g.Loss, g.Penalty, length, int(min(float64(samples), math.Ldexp(1, length)))) // for its note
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
		if !shellSafe.MatchString(word) {
			word = words.ShellQuoted(word)
		}
		line = append(line, word)
	}
	return strings.Join(line, " ")
}
