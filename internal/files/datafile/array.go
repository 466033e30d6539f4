package datafile

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/pca-ad/pca-ad/internal/files/npy"
)

// cellArray reads an array of cells along its last axis.
type cellArray struct {
	*npy.Reader
	values []float64
	row    []uint8
}

func newCellArray(array *npy.Reader) (*cellArray, error) {
	shape := array.Shape()
	switch cells := shape[len(shape)-1]; {
	case cells > MaxCells:
		return nil, errTooWide
	case slices.Contains(shape, 0):
		return nil, fmt.Errorf("the array is empty: its shape is %s", npy.FormatShape(shape))
	default:
		return &cellArray{array, make([]float64, cells), make([]uint8, cells)}, nil
	}
}

// next fills row.
func (a *cellArray) next() error {
	if err := a.Read(a.values); err != nil {
		return err
	}
	for i, value := range a.values {
		if value != 0 && value != 1 {
			return badCell(i+1, strconv.AppendFloat(nil, value, 'g', -1, 64))
		}
		a.row[i] = uint8(value)
	}
	return nil
}

func (r *reader) readArray(source io.Reader) error {
	array, err := npy.NewReader(source, maxUnpacked)
	if err != nil {
		return err
	}
	return r.readRuns(array)
}

// readRuns reads an array of time x cell, or of run x time x cell.
func (r *reader) readRuns(array *npy.Reader) error {
	shape := array.Shape()
	wrongShape := fmt.Errorf("the array's shape is %s: a trajectory is time x cell, or run x time x cell", npy.FormatShape(shape))
	if len(shape) == 0 || len(shape) > 3 {
		return wrongShape
	}
	cells, err := newCellArray(array)
	if err != nil {
		return err
	}
	if len(shape) == 1 {
		if err := cells.next(); err != nil {
			return fmt.Errorf("%w, and %w", err, wrongShape)
		}
		return wrongShape
	}
	runs, steps := 1, shape[len(shape)-2]
	if len(shape) == 3 {
		runs = shape[0]
	}
	for run := range runs {
		for step := range steps {
			if err = cells.next(); err == nil {
				err = r.state(cells.row)
			}
			if err != nil && len(shape) == 3 {
				return fmt.Errorf("run %d, row %d: %w", run+1, step+1, err)
			} else if err != nil {
				return fmt.Errorf("row %d: %w", step+1, err)
			}
		}
		r.endRun()
	}
	return nil
}
