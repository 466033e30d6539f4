// Package datafile reads observed steps of an automaton from tables, drawings, nested lists,
// NumPy arrays and pictures. It recognises a file by its content, and refuses what it could
// only guess at.
package datafile

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

const (
	// MaxCells is the largest number of cells in a file's row.
	MaxCells = 1_000_000

	maxLine     = 32 << 20 // bytes; numpy.savetxt spends 25 on a cell
	maxUnpacked = 4 << 30  // bytes that a gzip stream or a file's arrays may hold
	maxHeld     = 1 << 30  // bytes of a file that cannot be streamed
	maxPixels   = 1 << 27  // cells of a picture, or of a drawing with spaces
	maxWarnings = 5        // per file
)

var errTooWide = fmt.Errorf("a row has more than %d cells, which is the limit", MaxCells)

// Visit receives one observed step. The rows are equally long, hold only 0 and 1, and are
// valid until it returns. The weight is finite and not negative.
type Visit func(input, output []uint8, weight float64) error

// Report says what a file held.
type Report struct {
	Rows     int      // states of a trajectory, or listed pairs
	Runs     int      // of a trajectory; 0 in a file of pairs
	Warnings []string // what was skipped or inferred
}

// Read visits every step in a file. A file that could hold either pairs or successive states
// is refused unless trajectory is set. Errors name the place in the file, but not the file.
func Read(source io.Reader, trajectory bool, visit Visit) (Report, error) {
	r := &reader{trajectory: trajectory, visit: visit}
	switch err := r.read(source); {
	case err != nil:
		return Report{}, err
	case r.Rows == 0:
		return Report{}, errors.New("the file holds no rows of cells")
	case r.Rows == 1 && r.Runs == 1:
		return Report{}, errors.New("the file holds one row, and a step needs two")
	case r.Rows == r.Runs:
		return Report{}, fmt.Errorf("each of the %d rows is a run of its own, so there is no step to learn from: "+
			"put successive states on adjacent rows, earliest first, with no blank line between them", r.Rows)
	}
	return r.Report, nil
}

// reader turns the rows that the parsers find into steps.
type reader struct {
	Report
	trajectory bool
	visit      Visit
	previous   []uint8 // the run's last state; empty between runs
}

func (r *reader) pair(input, output []uint8, weight float64) error {
	if len(input) > MaxCells {
		return errTooWide
	}
	r.Rows++
	return r.visit(input, output, weight)
}

// state continues the current run, or begins one.
func (r *reader) state(row []uint8) error {
	switch {
	case len(row) == 0:
		return errors.New("a row has no cells")
	case len(row) > MaxCells:
		return errTooWide
	case !r.inRun():
		r.Runs++
	case len(row) != len(r.previous):
		return fmt.Errorf("the row has %d cells, and the row before it has %d", len(row), len(r.previous))
	default:
		if err := r.visit(r.previous, row, 1); err != nil {
			return err
		}
	}
	r.Rows++
	r.previous = append(r.previous[:0], row...)
	return nil
}

func (r *reader) inRun() bool { return len(r.previous) > 0 }

func (r *reader) endRun() { r.previous = r.previous[:0] }

func (r *reader) warn(format string, args ...any) {
	if len(r.Warnings) == maxWarnings {
		return
	}
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

// atLine adds a line number to an error, unless that is nil.
func atLine(number int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", number, err)
}

// quote shows a piece of a file in a message, briefly and without control characters.
func quote[Text ~string | ~[]byte](text Text) string {
	const most = 32
	if len(text) > most {
		return fmt.Sprintf("%q...", text[:most])
	}
	return fmt.Sprintf("%q", text)
}
