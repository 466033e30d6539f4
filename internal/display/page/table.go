package page

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// Table is rows of text, each as long as the head.
type Table struct {
	Caption string
	Head    []string
	Rows    [][]string
	// Prose says that the last column holds sentences, which need the width of a phone.
	Prose bool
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

// Number rounds to some significant digits, but keeps those before the point. Missing is "-".
func Number(value measure.Value, digits int) string {
	size := math.Abs(float64(value))
	switch {
	case !value.Exists():
		return "-"
	case size >= math.Pow10(digits)-0.5 && size < 1e7:
		return strconv.FormatFloat(float64(value), 'f', 0, 64)
	}
	return strconv.FormatFloat(float64(value), 'g', digits, 64)
}
