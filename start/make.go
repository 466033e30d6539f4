package start

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// patience is how long a cancelled start may take to return, before it is left to end by itself.
const patience = 500 * time.Millisecond

// Make runs New, and checks its model. If the context is cancelled on the way, Make soon returns
// the context's error, with the best model that was offered, if any.
func (d Definition) Make(ctx context.Context, data *dataset.Dataset, bond int, seed uint64) (Result, error) {
	if bond < 1 || bond > mpo.MaxBond {
		return Result{}, fmt.Errorf("the bond is %d: it must be from 1 to %d", bond, mpo.MaxBond)
	}
	var best atomic.Pointer[mpo.MPO]
	request := Request{Data: data, Bond: bond, Seed: seed}
	request.Offer = func(model *mpo.MPO) {
		if d.check(model, request) == nil {
			best.Store(model.Clone())
		}
	}
	var result Result
	done := make(chan error, 1)
	go func() { done <- d.run(ctx, request, &result) }()

	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(patience):
			err = ctx.Err()
		}
	}
	switch {
	case err == nil:
		return result, nil
	case ctx.Err() != nil:
		return Result{Model: best.Load()}, ctx.Err()
	}
	return Result{}, err
}

func (d Definition) run(ctx context.Context, request Request, result *Result) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the start %s panicked: %v", d.Name, cause)
		}
	}()
	if *result, err = d.New(ctx, request); err != nil {
		return err
	}
	if err := d.check(result.Model, request); err != nil {
		return fmt.Errorf("the start %s %w", d.Name, err)
	}
	return nil
}

// check returns an error that completes "the start ...".
func (d Definition) check(model *mpo.MPO, request Request) error {
	if model == nil {
		return errors.New("made no model")
	}
	if err := model.Validate(); err != nil {
		return fmt.Errorf("is not a model: %w", err)
	}
	switch bond := slices.Max(model.Bonds()); {
	case model.Length() != request.Data.Length():
		return fmt.Errorf("has %d cells, and the data has %d", model.Length(), request.Data.Length())
	case bond > request.Bond && d.stored == nil:
		return fmt.Errorf("has a bond of %d, above the limit of %d", bond, request.Bond)
	case !model.Finite():
		return errors.New("holds numbers that are not finite")
	case d.Positive && negative(model):
		return errors.New("has negative entries, though it is registered as positive")
	}
	return nil
}
