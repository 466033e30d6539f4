package optimizers

import (
	"slices"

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
func Register(definition Definition) {
	if definition.Steps == 0 {
		definition.Steps = 1000
	}
	if definition.Memory == nil {
		definition.Memory = func(size Size, _ *Options) float64 { return size.GraphBytes(0) }
	}
	definitions.Add(definition.Name, definition, definition.New != nil)
}

// Names lists the registered optimizers in alphabetical order.
func Names() []string { return slices.Sorted(slices.Values(definitions.Names())) }

// Lookup finds a registered optimizer.
func Lookup(name string) (Definition, error) { return definitions.Lookup(name) }
