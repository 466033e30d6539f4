// Package train takes one run from data to model: the start and its bond, the optimizer's
// settings, the budget, and checkpoints.
//
// Files and Run do all of it, as the train command does. A Stage is the part that several runs
// can share, as those of a comparison do.
package train

import (
	"context"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/law"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
	_ "github.com/pca-ad/pca-ad/sweep" // the default optimizer
)

// Result is a trained model, with how it was made.
type Result struct {
	Outcome
	// Optimizer is what was asked for, and Meta.Optimizer is what ran, with every option spelt out.
	Optimizer string
	Ridge     float64
	// Law is set if the model is a pooled one, which no step has changed.
	Law *law.Law
	// Meta is for the model's file.
	Meta mpo.Meta
	// Observations holds, by step, what Options.Observe returned.
	Observations map[int][]measure.Value
}

// Last is the latest measurement. Its loss is missing if the run ended before the first.
func (r *Result) Last() optimizers.Point {
	if len(r.History) == 0 {
		return optimizers.Point{Passes: measure.Missing(), Loss: measure.Missing()}
	}
	return r.Progress.Last()
}

func (r *Result) setLaw(l *law.Law) (err error) {
	r.Law = l
	r.Meta.Law, err = l.Encode(r.Model)
	return err
}

// Save writes the model's file.
func (r *Result) Save(path string) error { return r.Model.Save(path, r.Meta) }

// Files reads data files, in any form that dataset.Read knows, and trains on them.
func Files(ctx context.Context, options Options, paths ...string) (*Result, error) {
	plan, err := NewPlan(options)
	if err != nil {
		return nil, err
	}
	data, summary, err := dataset.Read(paths, dataset.ReadOptions{})
	if err != nil {
		return nil, err
	}
	result, err := plan.Tell(data, summary).Run(ctx, data)
	if result != nil {
		result.Meta.Data = paths
	}
	return result, err
}

// Run trains a model on the data.
//
// A cancelled context is no error: the result's Stop says so. If the start was not finished, the
// History is empty, and the Model is the start's best so far, or nil. If a run fails after its
// first measurement, the error comes with a result that holds the last sound model.
func Run(ctx context.Context, data *dataset.Dataset, options Options) (*Result, error) {
	plan, err := NewPlan(options)
	if err != nil {
		return nil, err
	}
	return plan.Run(ctx, data)
}
