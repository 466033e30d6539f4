package optimizers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// lossOption is the option that every Spec understands, unless its optimizer declares one of that name.
const lossOption = "loss"

// Spec is a registered optimizer with chosen options, written as in "adam:lr=0.01,batch=128".
// With "loss=likelihood" it minimises that loss in place of the problem's.
type Spec struct {
	definition Definition
	given      map[string]string
	loss       graph.Loss // its own, if any
}

// ParseSpec reads a name with options, and checks that both are known.
func ParseSpec(text string) (Spec, error) {
	name, list, _ := strings.Cut(text, ":")
	definition, err := Lookup(strings.TrimSpace(name))
	if err != nil {
		return Spec{}, err
	}
	spec, known := Spec{definition: definition, given: map[string]string{}}, []string{}
	for _, option := range definition.Options {
		known = append(known, option.Name)
	}
	for item := range strings.SplitSeq(list, ",") {
		key, value, _ := strings.Cut(item, "=")
		switch key, value = strings.TrimSpace(key), strings.TrimSpace(value); {
		case strings.TrimSpace(item) == "":
		case key == lossOption && !slices.Contains(known, key) && value != "" && spec.loss == "":
			loss, err := graph.LookupLoss(graph.Loss(value))
			if spec.loss = loss.Name; err != nil {
				return Spec{}, fmt.Errorf("%s: %w", definition.Name, err)
			}
		case key == lossOption && !slices.Contains(known, key):
			return Spec{}, fmt.Errorf("%s: give the option loss once, with a value, as in loss=likelihood", definition.Name)
		case len(known) == 0:
			return Spec{}, fmt.Errorf("%s has no option %q: it takes none", definition.Name, key)
		case !slices.Contains(known, key):
			return Spec{}, fmt.Errorf("%s has no option %q: its options are %s", definition.Name, key, strings.Join(known, ", "))
		case value == "":
			return Spec{}, fmt.Errorf("%s: the option %s needs a value, as in %s=VALUE", definition.Name, key, key)
		case spec.Given(key):
			return Spec{}, fmt.Errorf("%s: the option %s is given twice", definition.Name, key)
		default:
			spec.given[key] = value
		}
	}
	return spec, nil
}

// Definition returns the optimizer's entry in the registry.
func (s Spec) Definition() Definition { return s.definition }

// Loss is the loss that the optimizer minimises on a problem with the given one.
func (s Spec) Loss(problems graph.Loss) graph.Loss { return cmp.Or(s.loss, problems.OrDefault()) }

// Problem returns the problem as the optimizer sees it: with its own loss, if it has one. A loss
// that takes a penalty, where the problem's takes none, gets the default ridge.
func (s Spec) Problem(p Problem) Problem {
	was, is := p.Loss.Definition(), s.Loss(p.Loss).Definition()
	if s.loss == "" || is.Name == was.Name {
		return p
	}
	if p.Loss = is.Name; !is.Penalised {
		p.Ridge = 0
	} else if !was.Penalised {
		p.Ridge, _ = measure.DefaultRidge(p.Data.Length(), p.Data.Samples())
	}
	return p
}

// Given says whether an option was chosen, and not left at its default.
func (s Spec) Given(option string) bool { return s.given[option] != "" }

// With returns a copy with one declared option chosen.
func (s Spec) With(option, value string) Spec {
	s.given = maps.Clone(s.given)
	s.given[option] = value
	return s
}

// Fitted returns a copy with the gentle defaults that belong to a fitted start, for the options
// that are not yet chosen.
func (s Spec) Fitted() Spec {
	for _, option := range s.definition.Options {
		if option.Grown != "" && !s.Given(option.Name) {
			s = s.With(option.Name, option.Grown)
		}
	}
	return s
}

// From is Fitted for the grown start, and changes nothing for another. The Settings of a
// start.Definition serve every start.
func (s Spec) From(start string) Spec {
	if start == "grown" {
		return s.Fitted()
	}
	return s
}

// Resolved returns a copy with every option chosen, by its default under the loss if need be.
// Its text names the same settings even if a later version changes a default.
// It leaves out a Quiet option at its default, and a loss that is the problem's anyway.
func (s Spec) Resolved(loss graph.Loss) Spec {
	for _, option := range s.definition.OptionsFor(s.Loss(loss)) {
		if option.Quiet && s.given[option.Name] == option.Default {
			s = s.With(option.Name, "")
		} else if !option.Quiet && !s.Given(option.Name) {
			s = s.With(option.Name, option.Default)
		}
	}
	if s.loss == loss.OrDefault() {
		s.loss = ""
	}
	return s
}

// String writes the name and the chosen options, in their declared order.
func (s Spec) String() string {
	text, separator := s.definition.Name, ":"
	if s.loss != "" {
		text, separator = text+separator+lossOption+"="+string(s.loss), ","
	}
	for _, option := range s.definition.Options {
		if s.Given(option.Name) {
			text, separator = text+separator+option.Name+"="+s.given[option.Name], ","
		}
	}
	return text
}

func (s Spec) options(loss graph.Loss) *Options {
	values := map[string]string{}
	for _, option := range s.definition.OptionsFor(s.Loss(loss)) {
		values[option.Name] = cmp.Or(s.given[option.Name], option.Default)
	}
	return &Options{values: values, read: map[string]bool{}}
}

// New builds the optimizer. A bad value is an error, and so is an option that the factory never read.
func (s Spec) New(problem Problem) (Optimizer, error) {
	problem = s.Problem(problem)
	options := s.options(problem.Loss)
	var optimizer Optimizer
	err := guard("the optimizer", func() (err error) {
		if optimizer, err = s.definition.New(problem, options); err != nil {
			optimizer = nil
		}
		return err
	})
	if options.err != nil {
		err = options.err
	}
	for _, name := range slices.Sorted(maps.Keys(s.given)) {
		if err == nil && s.Given(name) && !options.read[name] {
			err = fmt.Errorf("the option %s has no effect", name)
		}
	}
	if err != nil {
		_ = Close(optimizer) // the first error is the cause
		return nil, fmt.Errorf("%s: %w", s.definition.Name, err)
	}
	return optimizer, nil
}

// Check builds the optimizer on a tiny problem, to find a bad value or a refused loss before any work.
func (s Spec) Check(loss graph.Loss) error {
	if check := s.definition.Check; check != nil {
		s.definition.New = func(_ Problem, options *Options) (Optimizer, error) {
			check(options)
			return nil, nil
		}
	}
	identity := automaton.Automaton{Mixture: automaton.Mixture{{Pattern: automaton.Pattern{204}, Probability: 1}}}
	data, err := dataset.Generate(dataset.Recipe{Automaton: identity, Length: 4, Samples: 16, Repeats: 1})
	if err != nil {
		return err
	}
	optimizer, err := s.New(Problem{Data: data, Loss: loss, Bonds: []int{1, 2, 2, 2, 1}})
	return cmp.Or(err, Close(optimizer))
}

// Memory estimates the bytes that a run needs: the data, the models, the measurements and the optimizer.
func (s Spec) Memory(size Size) float64 {
	size.Loss = s.Loss(size.Loss)
	return size.RunBytes() + s.definition.Memory(size, s.options(size.Loss))
}
