package optimizers

import (
	"slices"
	"strconv"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/internal/registry"
)

// Factory builds an optimizer. It need not check the values that it reads from the options:
// a bad one reads as a harmless value, and becomes an error afterwards.
type Factory func(problem Problem, options *Options) (Optimizer, error)

// Option declares one setting of an optimizer.
type Option struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Help    string `json:"help"`
	// Search lists, in order, the values that tuning may try.
	Search []string `json:"search"`
	// Grown, if set, is the default from a fitted start such as grown, which a step meant for a random one would spoil.
	Grown string `json:"grown,omitempty"`
	// Quiet leaves the option out of a run's settings while it has its default, which must then never
	// change. An option that is added to a released optimizer needs it, to keep stored runs' keys.
	Quiet bool `json:"-"`
}

// FittedSearch is the Search from a fitted start. It lies around Grown as Search does around Default.
func (o Option) FittedSearch() []string {
	usual, usualErr := strconv.ParseFloat(o.Default, 64)
	gentle, gentleErr := strconv.ParseFloat(o.Grown, 64)
	if usualErr != nil || gentleErr != nil || !(gentle/usual > 0) || slices.Contains(o.Search, o.Grown) {
		return o.Search
	}
	values := make([]string, len(o.Search))
	for i, text := range o.Search {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return o.Search
		}
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value*gentle/usual, 'g', 2, 64), 64)
		values[i] = strconv.FormatFloat(value, 'f', -1, 64)
	}
	return values
}

// Definition describes an optimizer to the registry. Only Name and New are required.
type Definition struct {
	Name    string
	Summary string
	New     Factory
	Options []Option
	// Likelihood replaces the default and the search of the named options under the likelihood, and
	// under every other loss whose parameters are logarithms.
	Likelihood []Option
	// Steps and Tolerance are the default budget of a single training. Steps defaults to 1000.
	Steps     int
	Tolerance float64
	// Memory estimates the optimizer's bytes. It defaults to those of a full-batch graph.
	Memory func(size Size, options *Options) float64
	// Check, if set, reads the options before any work, in place of a trial of New on a tiny problem.
	Check func(options *Options)
	// Plugin is a digest of the optimizer's source, if another program takes its steps. Its state is
	// then out of reach, so a run cannot be resumed.
	Plugin string

	replaceable bool
}

// OptionsFor returns the declared options as they stand under a loss.
func (d Definition) OptionsFor(loss graph.Loss) []Option {
	options := slices.Clone(d.Options)
	for i, option := range options {
		for _, variant := range d.Likelihood {
			if loss.Definition().Positive && variant.Name == option.Name {
				options[i].Default, options[i].Search = variant.Default, variant.Search
			}
		}
	}
	return options
}

var definitions = registry.New[Definition]("optimizer", "optimizers")

// Register adds an optimizer. Like other registries filled at start-up, it panics on a name
// that is taken, is empty or holds a colon or a comma, and on a missing factory.
// It replaces a built-in optimizer other than sweep, adam, sgd and lbfgs.
func Register(definition Definition) {
	definitions.Add(definition.Name, definition.completed(false), definition.New != nil)
}

// RegisterDefault adds an optimizer that gives way to a Register of its name, before or after.
// New built-in optimizers use it, so that they break no program that has taken their name.
func RegisterDefault(definition Definition) {
	definitions.AddDefault(definition.Name, definition.completed(true), definition.New != nil)
}

// Lend registers an optimizer until giveBack is called. A name that Register would refuse is an error.
func Lend(definition Definition) (giveBack func(), err error) {
	return definitions.Lend(definition.Name, definition.completed(false))
}

// Replaceable says that RegisterDefault added the optimizer. Stored runs and checkpoints record
// that, so that they are never taken for those of its replacement.
func (d Definition) Replaceable() bool { return d.replaceable }

func (d Definition) completed(replaceable bool) Definition {
	if d.replaceable = replaceable; d.Steps == 0 {
		d.Steps = 1000
	}
	if d.Memory == nil {
		d.Memory = func(size Size, _ *Options) float64 { return size.GraphBytes(0) }
	}
	return d
}

// Names lists the registered optimizers in alphabetical order.
func Names() []string { return slices.Sorted(slices.Values(definitions.Names())) }

// Lookup finds a registered optimizer.
func Lookup(name string) (Definition, error) { return definitions.Lookup(name) }
