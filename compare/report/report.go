// Package report shows a comparison: as tables for a terminal, and as a folder of CSV files,
// plots and one HTML page that works offline.
package report

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
)

// format is the version of results.json. It rises when a field changes its meaning.
const format = 1

// Write puts the comparison into a folder, which it creates if need be:
//
//	report.html    the finding, the tables and the plots, in one file
//	runs.csv       a row for each run
//	history.csv    a row for each measurement, joined to runs.csv by the column "run"
//	tuning.csv     a row for each trial, if the optimizers were tuned
//	results.json   the finding, summary, tuning, warnings, command and machine
//
// The plots are error-time, error-steps, loss-time, loss-steps, probabilities and solved, each as
// .svg, .png and .pdf. With several cases, their names begin with case01- and so on, and overview
// sets the cases side by side. The page and the plots show a limited number of cases, and say so;
// the other files are complete. Plots and a tuning.csv left by another comparison are removed.
func Write(dir string, results *compare.Results) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	// The numbers come first, so that they survive a failure to draw them.
	if err := writeSummary(dir, results); err != nil {
		return err
	}
	if err := writeSheets(dir, results); err != nil {
		return err
	}
	document := newPage(results)
	var figures []figure.Figure
	for _, section := range document.Sections {
		figures = append(figures, section.Figures...)
	}
	if err := figure.Save(dir, figures); err != nil {
		return err
	}
	if err := document.Save(filepath.Join(dir, "report.html")); err != nil {
		return err
	}
	return removeStale(dir, figures, len(results.Tuning) > 0)
}

func writeSummary(dir string, results *compare.Results) error {
	return atomicfile.Write(filepath.Join(dir, "results.json"), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(struct {
			Format int `json:"format"`
			*compare.Results
			Runs int `json:"runs"` // their number, in place of the runs themselves
		}{format, results, len(results.Runs)})
	})
}

// removeStale touches only names that Write itself gives.
func removeStale(dir string, figures []figure.Figure, tuned bool) error {
	plots := regexp.MustCompile(`^(overview|(?:case\d\d-)?(?:(?:error|loss)-(?:time|steps)|probabilities|solved))\.(?:svg|png|pdf)$`)
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		stale := entry.Name() == "tuning.csv" && !tuned
		if match := plots.FindStringSubmatch(entry.Name()); match != nil {
			stale = !slices.ContainsFunc(figures, func(f figure.Figure) bool { return f.Name == match[1] })
		}
		if stale && !entry.IsDir() {
			if err := os.Remove(filepath.Join(dir, entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}
