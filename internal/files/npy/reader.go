package npy

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// chunk is the number of elements converted at a time.
const chunk = 4096

// Reader delivers the elements of one array in C order, whatever their order in the file.
type Reader struct {
	header
	source io.Reader
	left   int // elements not yet delivered
	raw    []byte
}

// NewReader reads the header of a .npy file. It refuses an array of more than limit bytes.
// An array in Fortran order is held in memory; any other is streamed.
func NewReader(source io.Reader, limit int64) (*Reader, error) {
	h, err := readHeader(source, limit)
	if err != nil {
		return nil, err
	}
	r := &Reader{header: h, source: source, left: h.count}
	if h.fortran && len(h.shape) > 1 {
		raw, err := r.rest()
		if err != nil {
			return nil, err
		}
		r.source = bytes.NewReader(h.transpose(raw))
	}
	return r, nil
}

// Shape is the length of each axis.
func (r *Reader) Shape() []int { return r.shape }

// Read fills values with the next elements.
func (r *Reader) Read(values []float64) error {
	if len(values) > r.left {
		return errCutOff
	}
	size := r.element.size
	for part := range slices.Chunk(values, chunk) {
		r.raw = slices.Grow(r.raw[:0], len(part)*size)[:len(part)*size]
		if _, err := io.ReadFull(r.source, r.raw); err != nil {
			return cutOff(err)
		}
		for i := range part {
			part[i] = r.element.decode(r.raw[i*size:])
		}
	}
	if r.left -= len(values); r.left == 0 {
		return r.finish()
	}
	return nil
}

// Floats returns the elements not yet read. The result grows as they arrive, so a header
// that claims too much costs nothing.
func (r *Reader) Floats() ([]float64, error) {
	var values []float64
	for r.left > 0 {
		done, more := len(values), min(r.left, max(chunk, len(values)))
		values = slices.Grow(values, more)[:done+more]
		if err := r.Read(values[done:]); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// rest returns the bytes of the elements not yet read.
func (r *Reader) rest() ([]byte, error) {
	size := r.left * r.element.size
	raw, err := io.ReadAll(io.LimitReader(r.source, int64(size)))
	if err != nil {
		return nil, cutOff(err)
	} else if len(raw) < size {
		return nil, errCutOff
	}
	return raw, r.finish()
}

// finish reads past the last element, which is when zip and gzip verify their checksums.
func (r *Reader) finish() error {
	switch _, err := io.ReadFull(r.source, make([]byte, 1)); err {
	case io.EOF:
		return nil
	case nil:
		return errors.New("more data follows the array: save one array per .npy file")
	default:
		return cutOff(err)
	}
}

// transpose turns Fortran order, where the first index runs fastest, into C order.
func (h header) transpose(raw []byte) []byte {
	size := h.element.size
	index, strides := make([]int, len(h.shape)), make([]int, len(h.shape))
	for axis, stride := 0, size; axis < len(h.shape); axis++ {
		strides[axis], stride = stride, stride*h.shape[axis]
	}
	out, from := make([]byte, 0, len(raw)), 0
	for range h.count {
		out = append(out, raw[from:from+size]...)
		for axis := len(index) - 1; axis >= 0; axis-- {
			index[axis]++
			if from += strides[axis]; index[axis] < h.shape[axis] {
				break
			}
			from, index[axis] = from-index[axis]*strides[axis], 0
		}
	}
	return out
}
