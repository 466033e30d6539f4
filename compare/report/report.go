// Package report shows a comparison: as tables for a terminal, and as a folder of CSV files,
// plots and one HTML page that works offline.
package report

import (
	"cmp"
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
)

// Write puts the comparison into a folder, which it creates if need be:
//
//	report.html           the finding, the tables and the plots, in one file
//	summary.csv           a row for each optimizer on each case
//	table.tex, table.md   the ranking and the times
//	runs.csv              a row for each run
//	history.csv           a row for each measurement, joined to runs.csv by the column "run"
//	tuning.csv            a row for each trial, if the optimizers were tuned
//	results.json          the finding, scores, summary, tuning, warnings, command and machine
//
// docs/formats.md lists the plots, each of which is written as .svg, .png and .pdf. With several
// cases, the names of a case's own begin with case01- and so on. With more than eight, they go
// into cases/01 and so on, each with a page. The pages and the plots show a limited number of
// cases, and say so; the other files are complete. What another comparison left of these is removed.
func Write(dir string, results *compare.Results) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	// The numbers come first, so that they survive a failure to draw them.
	c := newCatalogue(results)
	if err := cmp.Or(writeSummary(dir, results), writeSheets(dir, results), writeTables(dir, results, c)); err != nil {
		return err
	}
	written := map[string]bool{"tuning.csv": len(results.Tuning) > 0}
	for folder, document := range newPages(results, c) {
		var figures []figure.Figure
		for _, section := range document.Sections {
			figures = append(figures, section.Figures...)
		}
		for _, f := range figures {
			written[path.Join(folder, f.Name)] = true
		}
		written[path.Join(folder, "report.html")] = true
		folder = filepath.Join(dir, folder)
		if err := cmp.Or(os.MkdirAll(folder, 0o777), figure.Save(folder, figures), document.Save(filepath.Join(folder, "report.html"))); err != nil {
			return err
		}
	}
	return removeStale(dir, written)
}

func writeSummary(dir string, results *compare.Results) error {
	return atomicfile.Write(filepath.Join(dir, compare.ResultsFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(struct {
			Format int `json:"format"`
			*compare.Results
			Runs int `json:"runs"` // their number, in place of the runs themselves
		}{compare.ResultsFormat, results, len(results.Runs)})
	})
}

// ours matches the paths that Write itself gives and may not give again. A plot's group is its name.
var ours = regexp.MustCompile(`^(?:(overview|profile|scaling-(?:rules|length|samples|bond|start|ridge)|(?:case\d\d-|cases/\d\d/)?` +
	`(?:error-(?:time|steps|passes)|loss-(?:time|steps|gap)|probabilities|solved|learning-rate))\.(?:svg|png|pdf)|tuning\.csv|cases/\d\d/report\.html)$`)

func removeStale(dir string, written map[string]bool) error {
	for _, pattern := range []string{"*.*", "cases/*/*.*"} {
		names, _ := fs.Glob(os.DirFS(dir), pattern) // the patterns are well formed
		for _, name := range names {
			if match := ours.FindStringSubmatch(name); match == nil || written[cmp.Or(match[1], name)] {
				continue
			}
			if info, err := os.Lstat(filepath.Join(dir, name)); err != nil || info.IsDir() {
				continue
			}
			if err := os.Remove(filepath.Join(dir, name)); err != nil {
				return err
			}
			for folder := path.Dir(name); folder != "."; folder = path.Dir(folder) {
				_ = os.Remove(filepath.Join(dir, folder)) // if it is empty now
			}
		}
	}
	return nil
}
