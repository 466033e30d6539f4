package cli

import (
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/law"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// model is a model's file. With a law, it takes rows of any length.
type model struct {
	*mpo.MPO
	meta mpo.Meta
	law  *law.Law
}

func (a *app) saveModel(path string, arrays *mpo.MPO, meta mpo.Meta) error {
	return a.write(path, func(w io.Writer) error { return arrays.Balanced().Write(w, meta) })
}

func (a *app) loadModel(path string) (m model, err error) {
	if path != "-" {
		if m.MPO, m.meta, err = mpo.Load(path); err != nil {
			return m, err
		}
	} else {
		path = "standard input"
		m.MPO, m.meta, err = mpo.Read(a.stdin)
	}
	if err == nil {
		m.law, err = law.Of(m.MPO, m.meta)
	}
	if err != nil {
		return m, fmt.Errorf("%s: %w", path, err)
	}
	if m.law == nil && m.meta.Law != nil {
		a.note("the site arrays of %s have been changed since its law was stored, so the law is not used", path)
	}
	return m, nil
}

// measured returns the site arrays to measure at a length. A law's may exceed the bond that its file was limited to.
func (a *app) measured(m model, length int) *mpo.MPO {
	const bond = 128
	if m.law == nil {
		return m.MPO
	}
	arrays, note := m.law.Arrays(length, bond)
	if note != "" {
		a.note("%s; the rules and the penalty are measured on those", note)
	}
	return arrays
}

// drawer draws a model's outputs.
type drawer struct {
	model
	stepper *law.Stepper // if it has a law
	sampler *mpo.Sampler // if it has none
}

func addBoundaryOverride(command *cobra.Command) {
	command.Flags().String("boundary", "", "zero, periodic or frozen, in place of the boundary that a pooled model has learned")
}

// openDrawer loads a model, under the command's --boundary if that is given.
func (a *app) openDrawer(command *cobra.Command, path string) (*drawer, error) {
	m, err := a.loadModel(path)
	if err != nil {
		return nil, err
	}
	if !command.Flags().Changed("boundary") {
		return a.newDrawer(m), nil
	} else if m.law == nil {
		return nil, usagef("--boundary needs a pooled model, and this one has its ends in its site arrays: leave it out")
	}
	boundary, err := automaton.ParseBoundary(command.Flag("boundary").Value.String())
	if err != nil {
		return nil, usage(err)
	}
	return &drawer{model: m, stepper: m.law.Stepper(&boundary)}, nil
}

func (a *app) newDrawer(m model) *drawer {
	if m.law == nil {
		return &drawer{model: m, sampler: mpo.NewSampler(m.MPO)}
	}
	boundary := m.law.Boundary
	if boundary == nil {
		boundary = new(automaton.Periodic)
		a.warn("the data showed no boundary, so the row is taken for a ring; --boundary chooses another")
	} else if len(m.law.OtherBoundaries) > 0 {
		a.note("the data did not settle the boundary, and %s is used; --boundary chooses another", boundary)
	}
	if m.law.Doubt != "" {
		a.warn(fmt.Sprintf("the law is not adequate: it ignores %s", m.law.Doubt))
	}
	return &drawer{model: m, stepper: m.law.Stepper(boundary)}
}

// draw returns an output for each input.
func (d *drawer) draw(inputs []automaton.Row, rng *rand.Rand) (outputs []automaton.Row, err error) {
	if d.stepper == nil {
		outputs, err = d.sampler.Sample(inputs, rng)
	}
	for i := 0; i < len(inputs) && err == nil; i++ {
		if d.stepper != nil {
			outputs = append(outputs, d.stepper.Step(inputs[i], rng))
		}
		if outputs[i] == nil {
			err = noWeight(inputs[i])
		}
	}
	return outputs, err
}

// step returns the function that draws one row after another.
func (d *drawer) step(rng *rand.Rand) func(automaton.Row) (automaton.Row, error) {
	return func(row automaton.Row) (automaton.Row, error) {
		next, err := d.draw([]automaton.Row{row}, rng)
		if err != nil {
			return nil, err
		}
		return next[0], nil
	}
}

// samplerFor returns a sampler that is good for the input.
func (d *drawer) samplerFor(input automaton.Row) *mpo.Sampler {
	if d.stepper == nil {
		return d.sampler
	}
	return mpo.NewSampler(d.stepper.Given(input))
}

// warnOfGuesses tells of neighbourhoods that were stepped, though the data never held them.
func (a *app) warnOfGuesses(d *drawer) {
	if d == nil || d.stepper == nil || len(d.stepper.Guessed()) == 0 {
		return
	}
	guess := "the named rule or family"
	if family := d.law.Family(); family == law.PlainTable || family == law.Coupled && d.law.Sequential() == nil {
		guess = "a chance of 1/2"
	}
	a.warn(fmt.Sprintf("the data never held %s, so %s is used there", d.law.NeighbourhoodsText(d.stepper.Guessed()), guess))
}

func noWeight(input automaton.Row) error {
	return fmt.Errorf("the model gives the input %s no weight, so it has no output: train on data that covers it", input)
}
