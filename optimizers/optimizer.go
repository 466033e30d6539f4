// Package optimizers defines the Optimizer interface, the registry of optimizers, and the one
// loop that runs them all. It registers adam, sgd and lbfgs; package sweep registers the sweep.
package optimizers

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// Optimizer improves a model one step at a time.
//
// One that keeps state between steps implements encoding.BinaryMarshaler and
// encoding.BinaryUnmarshaler, so that a run resumes exactly. It may also implement Counter and Climber.
// One that holds a file or a process implements io.Closer, and whoever built it calls Close.
type Optimizer interface {
	// Step makes one sweep there and back, or one update, in place.
	Step(model *mpo.MPO) error
}

// Close lets go of whatever an optimizer holds, if it is an io.Closer.
func Close(optimizer Optimizer) (err error) {
	closer, ok := optimizer.(io.Closer)
	if !ok {
		return nil
	}
	if err = guard("the optimizer", closer.Close); err != nil {
		err = fmt.Errorf("closing the optimizer: %w", err)
	}
	return err
}

// guard turns a panic in a user's code into an error.
func guard(who string, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s panicked: %v", who, cause)
		}
	}()
	return work()
}

// Counter is an Optimizer that knows how often it has been through the data.
type Counter interface {
	// Passes is the number of passes that the run's steps have taken so far. A full gradient is one.
	Passes(steps int) float64
}

// Climber is an Optimizer that can make progress that the loss is too coarse to show, as from a
// random start on a long row. While it does, its run has not converged.
type Climber interface {
	Climbing() bool
}

// Bridge is an Optimizer whose steps another process takes.
type Bridge interface {
	// Begin sets the other process up for a run from the start. Without it, the first step does so, on the clock.
	Begin(start *mpo.MPO) error
	Exchanges() Exchanges
}

// Exchanges is the part of a Bridge's time that goes into talking to the other process.
type Exchanges struct {
	// Count is how often the parameters went there and back during steps.
	Count int `json:"exchanges"`
	// Seconds is the time of one such exchange with no work at either end.
	Seconds float64 `json:"exchange_seconds"`
}

// ErrStalled says that no step can be taken, as when a line search fails. It ends a run normally.
var ErrStalled = errors.New("no step can be taken")

// ErrConverged is the ErrStalled of an optimizer that stands at a minimum. The run has then converged.
var ErrConverged = fmt.Errorf("%w, because the model is at a minimum", ErrStalled)

// Problem is all that an optimizer is told. It holds data, never the true rules.
type Problem struct {
	Data  *dataset.Dataset
	Loss  graph.Loss
	Ridge float64 // alpha * 2^L / N
	Seed  uint64
	Bonds []int // of the starting model
	// MaxBond limits an optimizer that changes bonds. 0 means the largest of Bonds.
	MaxBond int
	// Terms are added to the graph's loss. Runs still report and stop on the loss without them.
	Terms []graph.Term
}

// BondLimit is the largest bond that an optimizer may make.
func (p Problem) BondLimit() int {
	if p.MaxBond > 0 {
		return p.MaxBond
	}
	return slices.Max(p.Bonds)
}

// Graph builds the problem's loss over minibatches of the given size, or over all inputs for 0.
func (p Problem) Graph(batch int) (*graph.Graph, error) {
	return graph.New(p.Data, p.Bonds, graph.Config{Loss: p.Loss, Ridge: p.Ridge, Batch: batch, Seed: p.Seed, Terms: p.Terms})
}

// Measure returns the measurement of the problem's loss that runs report. No optimizer has a part in it.
func (p Problem) Measure() measure.Func { return p.Loss.Measure(p.Data, p.Ridge) }
