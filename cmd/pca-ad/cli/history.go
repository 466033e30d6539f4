package cli

import (
	"io"
	"slices"

	"github.com/pca-ad/pca-ad/internal/files/sheet"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/train"
)

// observe measures the history's columns that need the true rules.
func observe(test *measure.Test, point optimizers.Point, model *mpo.MPO) ([]measure.Value, error) {
	if !point.Loss.Exists() {
		return nil, nil
	}
	shares, err := test.Expected(model)
	return append([]measure.Value{shares.Epsilon, shares.None}, shares.Rules...), err
}

// historyCSV writes a row for each measurement. A value that does not exist is empty.
func historyCSV(trained *train.Result, truth *automaton.Automaton) func(io.Writer) error {
	header := []string{"step", "seconds", "loss", "passes"}
	if truth != nil {
		header = append(header, "epsilon_expected", "none")
		for _, component := range truth.Mixture {
			header = append(header, "p_"+component.Pattern.String())
		}
	}
	var rows [][]any
	for _, point := range trained.History {
		row := []any{point.Step, point.Seconds, point.Loss, point.Passes}
		for _, value := range trained.Observations[point.Step] {
			row = append(row, value)
		}
		fields := make([]any, len(header))
		copy(fields, row)
		rows = append(rows, fields)
	}
	return func(w io.Writer) error { return sheet.Write(w, header, slices.Values(rows)) }
}
