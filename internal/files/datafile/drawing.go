package datafile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

const (
	oneMarks  = "#*█■⬛●"
	zeroMarks = ".·░□⬜○"
)

// isDrawn is true of a line that consists of a drawing's marks, give or take a slip.
func isDrawn(line []byte) bool {
	marks, others := 0, 0
	for _, c := range string(line[:min(len(line), 4096)]) {
		if strings.ContainsRune(oneMarks+zeroMarks, c) {
			marks++
		} else if c != ' ' {
			others++
		}
	}
	return marks > 0 && marks >= 3*others && !isComment(line)
}

// pen reads the marks of one drawing, which has one mark for each state.
type pen struct {
	marks [2]rune
}

// appendRow reads a line. A space is a cell if it is the mark for 0, and padding otherwise.
func (p *pen) appendRow(row []uint8, line []byte) ([]uint8, error) {
	start := len(row)
	for _, c := range string(line) {
		if p.marks[0] == 0 && strings.ContainsRune(zeroMarks, c) {
			p.marks[0] = c
		} else if p.marks[1] == 0 && strings.ContainsRune(oneMarks, c) {
			p.marks[1] = c
		}
		switch {
		case c == p.marks[0]:
			row = append(row, 0)
		case c == p.marks[1]:
			row = append(row, 1)
		case c == ' ' || p.marks[0] != ' ' && strings.ContainsRune("\t,;", c):
		default:
			return nil, fmt.Errorf("cell %d is %q: a drawing has one mark for 1, such as # or *, and one for 0, a dot or a space",
				len(row)-start+1, c)
		}
	}
	if len(row)-start > MaxCells {
		return nil, errTooWide
	}
	return row, nil
}

// readDrawing reads rows such as .##. or rows of stars and spaces.
func (r *reader) readDrawing(text *lines) error {
	dotted := slices.IndexFunc(text.ahead, func(line []byte) bool { return isDrawn(line) && bytes.ContainsAny(line, zeroMarks) })
	if dotted == absent {
		return r.readSpacedDrawing(text)
	}
	var (
		pen       pen
		row       []uint8
		commented bool
	)
	wide := len(bytes.TrimSpace(text.ahead[dotted])) > 1
	return text.each(func(line []byte) (err error) {
		if isComment(line) || wide && r.Rows == 0 && string(line) == "#" {
			commented = true
			return nil
		}
		if row, err = pen.appendRow(row[:0], line); err != nil || len(row) == 0 {
			r.endRun()
			return err
		}
		if commented && r.inRun() {
			r.warnOfComment()
		}
		commented = false
		return r.state(row)
	})
}

// readSpacedDrawing holds the whole drawing: editors strip the spaces at the end of a line, so
// only the longest line shows how wide the rows are.
func (r *reader) readSpacedDrawing(text *lines) error {
	var (
		pen          = pen{marks: [2]rune{' '}}
		cells        []uint8
		ends         []int32 // of each line in cells
		width, start int
		commented    bool
	)
	err := text.each(func(line []byte) (err error) {
		if isComment(line) {
			commented = len(cells) > start
			return nil
		}
		start = len(cells)
		if cells, err = pen.appendRow(cells, line); err != nil {
			return err
		}
		if slices.Contains(cells[start:], 1) {
			width = max(width, len(cells)-start)
		}
		if commented && len(cells) > start {
			r.warnOfComment()
		}
		commented = false
		if ends = append(ends, int32(len(cells))); max(len(cells), len(ends)*width) > maxPixels {
			return fmt.Errorf("a drawing with spaces has a limit of %d cells: draw 0 as a dot", maxPixels)
		}
		return nil
	})
	if err != nil {
		return err
	}
	row, padded, reached := make([]uint8, width), false, false
	var ones [2]int // in even and odd columns
	start = 0
	for _, end := range ends {
		drawn := cells[start:end]
		start = int(end)
		// Spaces alone are a row of zeros if they fill the width, and a blank line otherwise.
		if width == 0 || len(drawn) < width && !slices.Contains(drawn, 1) {
			r.endRun()
			continue
		}
		clear(row[copy(row, drawn):])
		padded, reached = padded || len(drawn) < width, reached || row[width-1] == 1
		for i, cell := range row {
			ones[i%2] += int(cell)
		}
		if err := r.state(row); err != nil {
			return err
		}
	}
	if padded {
		r.warn("short lines are filled with zeros on the right to the %d cells of the longest; "+
			"if the rows were wider, draw 0 as a dot", width)
	} else if !reached {
		r.warn("every line ends in a space, which is read as a cell: if it is not one, draw 0 as a dot")
	}
	if min(ones[0], ones[1]) == 0 && max(ones[0], ones[1]) >= 16 && width > 4 {
		r.warn("every other column is blank and is read as zeros: if those spaces only divide the cells, draw 0 as a dot")
	}
	return nil
}
