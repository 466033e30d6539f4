package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pca-ad/pca-ad/compare/paper"
	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/start"
)

// takes says what a flag of each type needs.
var takes = map[string]string{
	"int": "a whole number", "uint64": "a whole number, 0 or more", "float64": "a number, as in 0.5 or 1e-3", "bool": "true or false, or no value",
	"intSlice": "whole numbers, as in 10 or 10,20", "float64Slice": "numbers, as in 0.1 or 0.1,0.01",
}

// explainFlagError words a wrong value in the user's terms, and suggests the flag that was meant.
func explainFlagError(command *cobra.Command, err error) error {
	if wrong, ok := errors.AsType[*pflag.InvalidValueError](err); ok && takes[wrong.GetFlag().Value.Type()] != "" {
		return fmt.Errorf("--%s is %q: it takes %s", wrong.GetFlag().Name, wrong.GetValue(), takes[wrong.GetFlag().Value.Type()])
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	typed := unknown.GetSpecifiedName()
	if short := unknown.GetSpecifiedShortnames(); short != "" { // as -length
		typed, _, _ = strings.Cut(short, "=")
	}
	// Cobra suggests only commands, so the flags stand in as those.
	names := &cobra.Command{}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		names.AddCommand(&cobra.Command{Use: flag.Name, Run: func(*cobra.Command, []string) {}})
	})
	for names.SuggestionsMinimumDistance = 0; names.SuggestionsMinimumDistance <= min(2, len(typed)-2); names.SuggestionsMinimumDistance++ {
		if near := names.SuggestionsFor(typed); len(near) > 0 {
			return fmt.Errorf("%w (did you mean --%s?)", err, strings.Join(near, " or --"))
		}
	}
	return err
}

// addCompletions offers the names that a command's flags take. Only --start may also be a file.
func addCompletions(command *cobra.Command) {
	fixed := func(names ...string) func() []string { return func() []string { return names } }
	for flag, names := range map[string]func() []string{
		"start": start.Names, "loss": graph.Losses, "optimizer": optimizers.Names, "figure": paper.Names,
		"boundary": fixed("zero", "periodic", "frozen"), "suite": fixed("quick", "standard"), "time": fixed("down", "up", "right", "left"),
	} {
		// A command without the flag refuses, which is as it should be.
		_ = command.RegisterFlagCompletionFunc(flag, func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
			matches := slices.DeleteFunc(slices.Clone(names()), func(name string) bool { return !strings.HasPrefix(name, typed) })
			if flag == "start" && len(matches) == 0 {
				return nil, cobra.ShellCompDirectiveDefault
			}
			return matches, cobra.ShellCompDirectiveNoFileComp
		})
	}
}

// splitSpecs divides lists such as "sweep,adam:lr=0.1,batch=64" into their optimizers. After a
// colon, a comma begins another option unless an optimizer's name follows it.
func splitSpecs(lists []string) (specs []string) {
	for _, list := range lists {
		for i, item := range strings.Split(list, ",") {
			name, _, _ := strings.Cut(item, ":")
			_, unknown := optimizers.Lookup(strings.TrimSpace(name))
			if last := len(specs) - 1; i > 0 && unknown != nil && (strings.ContainsAny(specs[last], ":(") || strings.TrimSpace(item) == "") {
				specs[last] += "," + item
			} else if i > 0 {
				specs = append(specs, strings.TrimSpace(item))
			} else {
				specs = append(specs, item)
			}
		}
	}
	return specs
}
