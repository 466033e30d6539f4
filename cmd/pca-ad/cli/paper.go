package cli

import (
	"cmp"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/compare/paper"
)

func (a *app) paperCommand() *cobra.Command {
	var options paper.Options
	var f runnerFlags
	command := &cobra.Command{
		Use:   "paper",
		Short: "Repeat the paper's experiments, and judge its claims",
		Long: "Repeat the paper's experiments at their full sizes, and judge each of its claims from the runs.\n" +
			"-o keeps the runs, and adds the figures, their numbers as CSV, and a page that collects them.",
		Example: "  pca-ad paper -o paper\n  pca-ad paper --figure convergence --seeds 3 -o paper",
		Args:    noArguments,
		RunE:    func(command *cobra.Command, _ []string) error { return a.paper(command, options, &f) },
	}
	command.Flags().StringSliceVar(&options.Figures, "figure", nil, "run only this `name`; may be repeated: "+strings.Join(paper.Names(), ", "))
	command.Flags().IntVar(&options.Seeds, "seeds", 5, "repetitions of each experiment, from --seed upwards")
	f.add(command, runtime.GOMAXPROCS(0))
	return command
}

func (a *app) paper(command *cobra.Command, options paper.Options, f *runnerFlags) error {
	options.FirstSeed = a.seed
	if err := options.Validate(); err != nil {
		return usage(err)
	}
	if !command.Flags().Changed("jobs") {
		f.jobs = runtime.GOMAXPROCS(0) // which --threads has set
	}
	runner, done, err := a.runner(f)
	if err != nil {
		return err
	}
	pagePath := filepath.Join(f.output, "report.html")
	if f.output == "" {
		a.note("without -o DIR, only the verdicts are printed: no run or figure is kept")
	} else if err := a.checkTargets(pagePath); err != nil {
		return err
	}
	ctx, stop := interruptible(command.Context())
	defer stop()
	results, err := paper.Run(ctx, runner, options)
	if err = done(err); err != nil {
		return err
	}
	results.Command = a.commandLine()
	a.warn(results.Warnings...)
	var written, printed error
	if f.output != "" {
		if written = results.Write(f.output); written == nil {
			a.note("the figures are in %s", pagePath)
		}
	}
	return cmp.Or(a.result(results, func() { printed = results.Table(a.screen()) }), printed, written)
}
