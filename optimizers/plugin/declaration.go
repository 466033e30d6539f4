package plugin

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/optimizers"
)

// batchOption is the option that this side reads: the inputs in a minibatch, or all.
const batchOption = "batch"

// declaration is an optimizer as its plug-in describes it.
type declaration struct {
	Name      string   `json:"name"`
	Summary   string   `json:"summary"`
	Digest    string   `json:"digest"`
	Options   []option `json:"options"`
	Steps     int      `json:"steps"`
	Tolerance float64  `json:"tolerance"`
	Memory    float64  `json:"memory"` // bytes of its process
}

type option struct {
	optimizers.Option
	Type string `json:"type"`
}

// readers check a value of each type.
var readers = map[string]func(options *optimizers.Options, name string){
	"text":    func(o *optimizers.Options, name string) { o.Text(name) },
	"number":  func(o *optimizers.Options, name string) { o.Float(name) },
	"boolean": func(o *optimizers.Options, name string) { o.Bool(name) },
}

var optionName = regexp.MustCompile(`^[^\s:,=]+$`)

func (d declaration) check() error {
	if d.Digest == "" || len(d.Digest) > 128 {
		return errors.New("it needs a digest of its source, of up to 128 characters")
	}
	if d.Steps < 0 || d.Tolerance < 0 || d.Memory < 0 {
		return errors.New("its steps, tolerance and memory must be 0 or more")
	}
	for i, o := range d.Options {
		unwritable := func(value string) bool {
			return value == "" || value != strings.TrimSpace(value) || strings.Contains(value, ",")
		}
		switch {
		case !optionName.MatchString(o.Name) || slices.ContainsFunc(d.Options[:i], func(other option) bool { return other.Name == o.Name }):
			return fmt.Errorf("the option %q needs a name of its own, without spaces or any of : , =", o.Name)
		case readers[cmp.Or(o.Type, "text")] == nil:
			return fmt.Errorf("the option %s has the type %q: the types are number, boolean and text", o.Name, o.Type)
		case unwritable(o.Default) || slices.ContainsFunc(o.Search, unwritable):
			return fmt.Errorf("the option %s needs a default, and no value of it may be empty or hold a comma", o.Name)
		}
	}
	return nil
}

// read checks the options, and returns them as text, with the size of a minibatch.
func (d declaration) read(options *optimizers.Options) (values map[string]string, batch int) {
	values = map[string]string{}
	for _, o := range d.Options {
		if values[o.Name] = options.Text(o.Name); o.Name == batchOption {
			batch = options.Batch(o.Name)
		} else {
			readers[cmp.Or(o.Type, "text")](options, o.Name)
		}
	}
	return values, batch
}

func (p *Plugin) definition(d declaration) (optimizers.Definition, error) {
	definition := optimizers.Definition{
		Name: d.Name, Summary: cmp.Or(d.Summary, "from a plug-in"), Steps: d.Steps, Tolerance: d.Tolerance, Plugin: d.Digest,
		New: func(problem optimizers.Problem, options *optimizers.Options) (optimizers.Optimizer, error) {
			values, batch := d.read(options)
			return p.newOptimizer(d.Name, values, batch, problem)
		},
		Check: func(options *optimizers.Options) { d.read(options) },
		Memory: func(size optimizers.Size, options *optimizers.Options) float64 {
			_, batch := d.read(options)
			return size.GraphBytes(batch) + d.Memory
		},
	}
	for _, o := range d.Options {
		definition.Options = append(definition.Options, o.Option)
	}
	return definition, d.check()
}
