package npy

import (
	"archive/zip"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
)

// Writer writes a .npz archive. It stores no times and does not compress, so the same arrays
// always give the same bytes. The first error sticks, and Close returns it.
type Writer struct {
	archive *zip.Writer
	entry   io.Writer
	buffer  []byte
	err     error
}

// NewWriter starts an archive.
func NewWriter(w io.Writer) *Writer { return &Writer{archive: zip.NewWriter(w)} }

// Floats adds a float64 array, given in C order.
func (w *Writer) Floats(name string, shape []int, values []float64) {
	w.begin(name, "<f8", shape, len(values))
	for part := range slices.Chunk(values, chunk) {
		w.buffer = w.buffer[:0]
		for _, value := range part {
			w.buffer = binary.LittleEndian.AppendUint64(w.buffer, math.Float64bits(value))
		}
		w.write(w.buffer)
	}
}

// Bytes adds a uint8 array, given in C order.
func (w *Writer) Bytes(name string, shape []int, values []byte) {
	w.begin(name, "|u1", shape, len(values))
	w.write(values)
}

// Close ends the archive. It does not close the underlying writer.
func (w *Writer) Close() error {
	if w.err != nil {
		return w.err
	}
	return w.archive.Close()
}

func (w *Writer) begin(name, kind string, shape []int, count int) {
	if w.err != nil {
		return
	}
	size := 1
	for _, axis := range shape {
		size *= axis
	}
	if size != count {
		w.err = InArray(name, fmt.Errorf("%d values do not fill the shape %s", count, FormatShape(shape)))
		return
	}
	w.entry, w.err = w.archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
	w.buffer = appendHeader(w.buffer[:0], kind, shape)
	w.write(w.buffer)
}

func (w *Writer) write(data []byte) {
	if w.err == nil {
		_, w.err = w.entry.Write(data)
	}
}
