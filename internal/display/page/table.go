package page

import (
	"strings"
	"unicode/utf8"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// Table is rows of text, each as long as the head.
type Table struct {
	Caption string
	Head    []string
	Rows    [][]string
	// Prose says that the last column holds sentences, which need the width of a phone.
	Prose bool
	// Class names a layout of the page's style sheet.
	Class string
	// Links, if there are any, has an address for the first cell of each row.
	Links []string
}

// Text aligns the columns for a terminal, without the caption.
func (t Table) Text(indent string) string {
	rows := append([][]string{t.Head}, t.Rows...)
	widths := make([]int, len(t.Head))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		line := indent
		for i, cell := range row {
			line += figure.Printable(cell) + strings.Repeat(" ", widths[i]+2-utf8.RuneCountInString(cell))
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}

// Wrap breaks a paragraph into indented lines that fit a terminal.
func Wrap(indent, paragraph string) string {
	const width = 118
	text, line := "", ""
	for _, word := range strings.Fields(figure.Printable(paragraph)) {
		if line != "" && utf8.RuneCountInString(indent+line+word) > width {
			text, line = text+indent+strings.TrimSpace(line)+"\n", ""
		}
		line += word + " "
	}
	return text + indent + strings.TrimSpace(line) + "\n"
}

// Number is words.Number for a measurement.
func Number(value measure.Value, digits int) string { return words.Number(float64(value), digits) }
