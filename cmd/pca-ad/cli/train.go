package cli

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/start"
	"github.com/pca-ad/pca-ad/train"
)

type trainFlags struct {
	options         train.Options
	recipe          recipeFlags
	data            dataFlags
	loss            lossFlags
	budget          budgetFlags
	tests           int
	output, history string
}

func (a *app) trainCommand() *cobra.Command {
	var f trainFlags
	command := &cobra.Command{
		Use:   "train",
		Short: "Fit one model",
		Example: "  pca-ad train --data pairs.csv -o model.npz\n" +
			"  pca-ad train --rules 18:0.5,30:0.5 --length 12 --optimizer adam:lr=0.01 --start identity --history history.csv",
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error { return a.train(command, &f) },
	}
	flags := command.Flags()
	flags.StringVar(&f.options.Optimizer, "optimizer", train.DefaultOptimizer, "a name with options, as in adam:lr=0.01,batch=128; 'pca-ad optimizers' lists them")
	flags.StringVar(&f.options.Start, "start", "", startHelp(start.Default)+"; with no flag on how to train, the better of pooled and grown")
	flags.IntVar(&f.options.Bond, "bond", 0, bondHelp())
	flags.IntVar(&f.tests, "tests", measure.PaperTests, "fresh inputs behind epsilon")
	flags.StringVarP(&f.output, "output", "o", "", "write the model to this .npz `file`; an interrupted run writes it too")
	flags.StringVar(&f.history, "history", "", "write every measurement to this CSV `file`")
	flags.StringVar(&f.options.Checkpoint, "checkpoint", "", "save the run to this `file` as it goes, and resume it if the file exists")
	f.recipe.add(command)
	f.data.add(command)
	f.loss.add(command)
	f.budget.add(command, "sweeps there and back, or updates; 0 writes the start (default: per optimizer)",
		"seconds inside steps; alone, it lifts the limit on steps", "stop when the loss is smaller")
	return command
}

type trainResult struct {
	Optimizer    string                `json:"optimizer"`
	Settings     string                `json:"settings"`
	Start        string                `json:"start"`
	Steps        int                   `json:"steps"`
	Seconds      float64               `json:"seconds"`
	SetupSeconds float64               `json:"setup_seconds"`
	Loss         measure.Value         `json:"loss"`
	Bonds        []int                 `json:"bonds"`
	Ridge        float64               `json:"ridge"`
	Samples      int                   `json:"samples"`
	Pairs        int                   `json:"pairs"`
	Stop         optimizers.Stop       `json:"stop"`
	Plugin       *optimizers.Exchanges `json:"plugin,omitempty"`
	ruleResult
}

// train refuses a wrong call, an unwritable file and a job too large, in that order, before it makes the data.
func (a *app) train(command *cobra.Command, f *trainFlags) error {
	truth, err := f.parse(command)
	if err == nil && f.options.Optimizer == "" {
		f.options.Optimizer, err = a.plugins.only()
	}
	if err != nil {
		return err
	}
	var test *measure.Test // nil if the rules are unknown
	if f.history != "" && truth != nil {
		f.options.Observe = func(point optimizers.Point, model *mpo.MPO) ([]measure.Value, error) {
			return observe(test, point, model)
		}
	}
	f.options.Seed, f.options.Note, f.options.Progress = &a.seed, a.say, a.phases()
	plan, err := train.NewPlan(f.options)
	if err != nil {
		return err
	}
	if err := a.checkTargets(f.output, f.history, f.options.Checkpoint); err != nil {
		return err
	}
	data, plan, err := a.trainingData(f, plan)
	if err == nil && truth != nil {
		test, err = a.newTest(*truth, data.Length(), f.tests)
	}
	if err != nil {
		return err
	}
	ctx, stop := interruptible(command.Context())
	defer stop()
	trained, err := plan.Run(ctx, data)
	if trained == nil {
		return err
	}
	if err := cmp.Or(a.writeTraining(f, trained, truth), err); err != nil {
		return err
	}
	return a.reportTraining(trained, data, truth, test)
}

// parse completes the options, and returns the true rules if they are known.
func (f *trainFlags) parse(command *cobra.Command) (truth *automaton.Automaton, err error) {
	o, given := &f.options, command.Flags().Changed
	if o.Loss, o.Penalty, err = f.loss.parse(command); err != nil {
		return nil, err
	}
	if !given("optimizer") {
		o.Optimizer = ""
	} else if _, err := optimizers.ParseSpec(o.Optimizer); err != nil {
		return nil, usage(err)
	}
	o.Limits, err = f.budget.parse(command)
	if err = cmp.Or(err, f.data.check(command), inRange("tests", f.tests, 1, maxTests)); given("bond") {
		err = cmp.Or(err, inRange("bond", o.Bond, 1, mpo.MaxBond))
	}
	if o.Checkpoint == "-" {
		err = cmp.Or(err, usagef("--checkpoint must name a file, so that it can be read again"))
	}
	if f.data.given() && !given("rules") {
		return nil, cmp.Or(err, refuse(command, "describes the true rules: give --rules too, or leave it out, as training finds it from the data", "per-cell", "boundary"))
	}
	rules, rulesErr := f.recipe.automaton()
	return &rules, cmp.Or(err, rulesErr)
}

func (a *app) trainingData(f *trainFlags, plan *train.Plan) (*dataset.Dataset, *train.Plan, error) {
	if f.data.given() {
		data, summary, err := f.data.read(a.stdin)
		if err != nil {
			return nil, nil, err
		}
		return data, plan.Tell(data, summary), nil
	}
	recipe, err := a.recipe(&f.recipe)
	if err != nil {
		return nil, nil, err
	}
	samples, pairs := recipe.Size()
	if err := plan.Fits(recipe.Length, samples, pairs, "lower --bond, --samples or --length"); err != nil {
		return nil, nil, err
	}
	data, err := dataset.Generate(recipe)
	return data, plan, err
}

// writeTraining writes the model and the history. A failure of one does not cost the other.
func (a *app) writeTraining(f *trainFlags, trained *train.Result, truth *automaton.Automaton) error {
	meta := trained.Meta
	if meta.Data = f.data.paths; truth != nil {
		meta.Rules, meta.PerCell, meta.Boundary = truth.Mixture.String(), truth.PerCell, &truth.Boundary
	}
	var model, history error
	if f.output != "" && trained.Model != nil {
		model = a.saveModel(f.output, trained.Model, meta)
	}
	if f.history != "" && len(trained.History) > 0 {
		history = a.write(f.history, historyCSV(trained, truth))
	}
	return cmp.Or(model, history)
}

func (a *app) reportTraining(trained *train.Result, data *dataset.Dataset, truth *automaton.Automaton, test *measure.Test) (err error) {
	last, begun := trained.Last(), len(trained.History) > 0
	result := trainResult{
		Optimizer: trained.Optimizer, Settings: trained.Meta.Optimizer, Start: trained.Meta.Start, Steps: last.Step, Seconds: last.Seconds,
		SetupSeconds: trained.SetupSeconds, Loss: last.Loss, Ridge: trained.Ridge, Samples: data.Samples(), Pairs: data.Pairs(),
		Stop: trained.Stop, ruleResult: noRuleResult(),
	}
	if trained.Exchanges.Count > 0 {
		result.Plugin = &trained.Exchanges
	}
	if trained.Model != nil {
		result.Bonds = trained.Model.Bonds()
	}
	if test != nil && begun && trained.Stop != optimizers.Diverged {
		if result.ruleResult, err = a.measureRules(a.measured(model{MPO: trained.Model, law: trained.Law}, data.Length()), *truth, test); err != nil {
			return err
		}
	}
	switch err := a.result(result, func() { a.printTraining(result) }); {
	case err != nil || trained.Stop != optimizers.Interrupted:
		return err
	case trained.Model == nil:
		return interruption("the start had no model yet, so no file was written")
	case !begun:
		return interruption("the start was not finished, so only -o was written, with its best model so far")
	}
	return interruption(fmt.Sprintf("the files that were asked for hold step %d", last.Step))
}

func (a *app) printTraining(r trainResult) {
	a.field("optimizer", fmt.Sprintf("%s, from the %s start", r.Optimizer, r.Start))
	a.field("stop", r.Stop)
	a.field("steps", r.Steps)
	a.field("seconds", fmt.Sprintf("%.3g, after %.3g of set-up", r.Seconds, r.SetupSeconds))
	if p := r.Plugin; p != nil {
		a.field("exchanges", fmt.Sprintf("%d with the plug-in, of %.2g ms each", p.Count, 1000*p.Seconds))
	}
	a.field("bonds", bondsText(r.Bonds))
	a.field("ridge", number(measure.Value(r.Ridge)))
	a.field("loss", number(r.Loss))
	a.printRules(r.ruleResult)
}
