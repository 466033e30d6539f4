package report

import (
	"io"
	"path/filepath"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/page"
	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
)

// writeTables writes the ranking and every case's times, to be pasted into a paper.
func writeTables(dir string, results *compare.Results, c catalogue) error {
	var tables []page.Table
	notes := []string{keyOf(results)}
	if len(results.Scores) > 0 {
		tables, notes = append(tables, scoreTable(results)), append(notes, scoreKey)
	}
	for i := range c.cases {
		tables = append(tables, c.captionedSpeed(i))
	}
	for name, write := range map[string]func(io.Writer, []page.Table, []string) error{"table.tex": page.LaTeX, "table.md": page.Markdown} {
		if err := atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error { return write(w, tables, notes) }); err != nil {
			return err
		}
	}
	return nil
}
