package kernel

import (
	"sync/atomic"
	"unsafe"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"
)

// Block is the number of columns that the kernels handle at once: one cache line.
const Block = 8

// Pad rounds a number of columns up to whole blocks.
func Pad(columns int) int { return (columns + Block - 1) / Block * Block }

// Matrix is a row-major matrix whose rows are padded to whole blocks. The kernels read and
// write the padding of their right-hand operand and result, so it must hold zeros or be ignored.
type Matrix struct {
	Data               []float64
	Rows, Cols, Stride int
}

// Aligned allocates zeros that begin on a cache line.
func Aligned(size int) []float64 {
	data := make([]float64, size+Block)
	if size >= streamed {
		adviseHugePages(data)
	}
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % (8 * Block) / 8)
	return data[skip : skip+size : skip+size]
}

// New allocates a matrix of zeros.
func New(rows, cols int) Matrix { return Over(Aligned(rows*Pad(cols)), rows, cols) }

// Over lays a matrix over the beginning of data.
func Over(data []float64, rows, cols int) Matrix {
	return Matrix{data[:rows*Pad(cols)], rows, cols, Pad(cols)}
}

// Resize reshapes the matrix, allocating only if it must grow. The contents are then arbitrary.
func (m *Matrix) Resize(rows, cols int) Matrix {
	if size := rows * Pad(cols); size > cap(m.Data) {
		m.Data = Aligned(size)
	}
	*m = Over(m.Data, rows, cols)
	return *m
}

// Row returns row i without its padding.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// Slice returns the rows from first to end-1.
func (m Matrix) Slice(first, end int) Matrix {
	return Matrix{m.Data[first*m.Stride : min(end*m.Stride, len(m.Data))], end - first, m.Cols, m.Stride}
}

// Part returns the i-th of the matrices that are stacked in m, which holds count of them.
func (m Matrix) Part(i, count int) Matrix {
	rows := m.Rows / count
	return m.Slice(i*rows, (i+1)*rows)
}

// Columns returns the columns from first to end-1, where first is a multiple of Block.
func (m Matrix) Columns(first, end int) Matrix {
	return Matrix{m.Data[first:], m.Rows, end - first, m.Stride}
}

// Dense views the matrix as gonum's. The entries are shared.
func (m Matrix) Dense() *mat.Dense {
	var dense mat.Dense
	dense.SetRawMatrix(blas64.General{Rows: m.Rows, Cols: m.Cols, Stride: m.Stride, Data: m.Data})
	return &dense
}

var sequence atomic.Pointer[[]int32]

// Sequence returns the indices first to end-1. The slice is shared and must not be changed.
func Sequence(first, end int) []int32 {
	if known := sequence.Load(); known != nil && len(*known) >= end+Lookahead {
		return (*known)[first:end]
	}
	longer := make([]int32, max(2*end, 4096))
	for i := range longer {
		longer[i] = int32(i)
	}
	sequence.Store(&longer)
	return longer[first:end]
}
