package page

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pca-ad/pca-ad/internal/display/figure"
)

// Width is the number of characters in a line of text.
type Width int

// usualWidth suits a file, or a terminal whose size is unknown. Tables are then never divided.
const usualWidth Width = 118

// Screen is a terminal of a known width.
type Screen struct {
	io.Writer
	Width Width
}

// WidthOf is a Screen's width, and 0 for any other writer.
func WidthOf(w io.Writer) Width {
	screen, _ := w.(Screen)
	return screen.Width
}

// Wrap breaks a paragraph into indented lines.
func (w Width) Wrap(indent, paragraph string) string {
	if w == 0 || w > usualWidth {
		w = usualWidth
	}
	text, line := "", ""
	for _, word := range strings.Fields(figure.Printable(paragraph)) {
		if line != "" && utf8.RuneCountInString(indent+line+word) > int(w) {
			text, line = text+indent+strings.TrimSpace(line)+"\n", ""
		}
		line += word + " "
	}
	return text + indent + strings.TrimSpace(line) + "\n"
}

// Table aligns the columns, without the caption. Those that do not fit follow in a table of their own, under the same first column.
func (w Width) Table(indent string, t Table) string {
	rows := append([][]string{t.Head}, t.Rows...)
	widths := make([]int, len(t.Head))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell)+2)
		}
	}
	fits := func(columns []int) bool {
		total := len(indent) - 2
		for _, column := range columns {
			total += widths[column]
		}
		return w == 0 || total <= int(w)
	}
	blocks := [][]int{{0}}
	for column := 1; column < len(widths); column++ {
		if last := blocks[len(blocks)-1]; len(last) > 1 && !fits(append(slices.Clip(last), column)) {
			blocks = append(blocks, []int{0})
		}
		blocks[len(blocks)-1] = append(blocks[len(blocks)-1], column)
	}
	if slices.ContainsFunc(blocks, func(block []int) bool { return !fits(block) }) {
		return w.list(indent, t)
	}
	texts := make([]string, len(blocks))
	for i, block := range blocks {
		for _, row := range rows {
			line := indent
			for _, column := range block {
				line += figure.Printable(row[column]) + strings.Repeat(" ", widths[column]-utf8.RuneCountInString(row[column]))
			}
			texts[i] += strings.TrimRight(line, " ") + "\n"
		}
	}
	return strings.Join(texts, "\n")
}

// list gives each row a paragraph, for a table of which not even two columns fit.
func (w Width) list(indent string, t Table) (text string) {
	for _, row := range t.Rows {
		var cells []string
		for i, cell := range row[1:] {
			cells = append(cells, t.Head[i+1]+": "+cell)
		}
		text += w.Wrap(indent, row[0]) + w.Wrap(indent+"    ", strings.Join(cells, "; "))
	}
	return text
}
