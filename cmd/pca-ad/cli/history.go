package cli

import (
	"io"
	"slices"

	"github.com/pca-ad/pca-ad/internal/files/sheet"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// observe measures the history's columns that need the true rules.
func (t *training) observe(point optimizers.Point, model *mpo.MPO) error {
	if !point.Loss.Exists() {
		return nil
	}
	shares, err := t.test.Expected(model)
	t.saved.Observations[point.Step] = append([]measure.Value{shares.Epsilon, shares.None}, shares.Rules...)
	return err
}

// historyCSV writes a row for each measurement. A value that does not exist is empty.
func (t *training) historyCSV(progress optimizers.Progress) func(io.Writer) error {
	header := []string{"step", "seconds", "loss", "passes"}
	if t.truth != nil {
		header = append(header, "epsilon_expected", "none")
		for _, component := range t.truth.Mixture {
			header = append(header, "p_"+component.Pattern.String())
		}
	}
	var rows [][]any
	for _, point := range progress.History {
		row := []any{point.Step, point.Seconds, point.Loss, point.Passes}
		for _, value := range t.saved.Observations[point.Step] {
			row = append(row, value)
		}
		fields := make([]any, len(header))
		copy(fields, row)
		rows = append(rows, fields)
	}
	return func(w io.Writer) error { return sheet.Write(w, header, slices.Values(rows)) }
}
