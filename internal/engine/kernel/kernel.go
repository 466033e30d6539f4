// Package kernel multiplies small dense matrices whose rows are picked by index lists.
//
// Each routine exists in AVX-512, in AVX2, in NEON and in Go, and the best that the processor runs is
// chosen at start-up. The build tag purego leaves out the assembly. All the assembly adds in
// the same order, so it agrees bit for bit. The assembly does not check indices.
package kernel

//go:generate go -C gen run . -out ../kernel_amd64.s -stubs ../stubs_amd64.go -pkg kernel

// The routines' signatures. Their Go twins define them.
type (
	productFunc   func(c, a, b []float64, cRows, aRows, aSteps, bSteps []int32, cStride, aRowStride, aStepStride, bStride int, add bool)
	sparseFunc    func(c, b, weights []float64, starts, bRows []int32, cStride, bStride int)
	hadamardFunc  func(c, a, b []float64, starts, aRows, bRows []int32, stride int)
	transposeFunc func(c, a []float64, squares, cStride, aStride int)
)

// routines is one instruction set's code. Entry w-1 of a list handles w blocks of columns.
type routines struct {
	name    string
	product []productFunc
	// The same product, prefetching for Product and for AddOuter.
	streamRows, streamSteps []productFunc
	sparse                  []sparseFunc
	hadamard                []hadamardFunc
	transpose               transposeFunc
}

// streamed is the number of entries from which a matrix is taken to lie outside the core's cache.
const streamed = 1 << 15

// Lookahead is the room that a list of rows should have beyond its end, so that those can be prefetched.
const Lookahead = 64

var active = supported()[0]

// Name says which routines are in use: avx512, avx2, neon or go.
func Name() string { return active.name }

// streams says whether to prefetch the rows that come later in two lists, which reads past their ends.
func streams(a Matrix, list, other []int32) bool {
	return len(a.Data) >= streamed && min(cap(list), cap(other)) >= max(len(list), len(other))+Lookahead
}

// panel is how many of the remaining columns' blocks to take at once. It avoids leaving a
// narrow, slow panel for last.
func panel(columns, widest int) int {
	blocks := Pad(columns) / Block
	if blocks <= widest {
		return blocks
	}
	panels := (blocks + widest - 1) / widest
	return (blocks + panels - 1) / panels
}

// Product sets row cRows[i] of c to row aRows[i] of a, times b; or adds that to it.
// The entries of cRows are distinct.
func Product(c Matrix, cRows []int32, a Matrix, aRows []int32, b Matrix, add bool) {
	if len(cRows) == 0 {
		return
	}
	steps, product := Sequence(0, b.Rows), active.product
	if streams(a, aRows, cRows) {
		product = active.streamRows
	}
	for j, blocks := 0, 0; j < b.Cols; j += blocks * Block {
		blocks = panel(b.Cols-j, len(product))
		product[blocks-1](c.Data[j:], a.Data, b.Data[j:], cRows, aRows[:len(cRows)], steps, steps, c.Stride, a.Stride, 1, b.Stride, add)
	}
}

// Mul sets c to a times b, or adds that to it.
func Mul(c, a, b Matrix, add bool) {
	rows := Sequence(0, a.Rows)
	Product(c, rows, a, rows, b, add)
}

// AddOuter adds to c the outer products of row aRows[e] of a with row bRows[e] of b.
func AddOuter(c, a Matrix, aRows []int32, b Matrix, bRows []int32) {
	if len(aRows) == 0 {
		return
	}
	rows, product := Sequence(0, a.Cols), active.product
	if streams(a, aRows, bRows) {
		product = active.streamSteps
	}
	for j, blocks := 0, 0; j < b.Cols; j += blocks * Block {
		blocks = panel(b.Cols-j, len(product))
		product[blocks-1](c.Data[j:], a.Data, b.Data[j:], rows, rows, aRows, bRows[:len(aRows)], c.Stride, 1, a.Stride, b.Stride, true)
	}
}

// MulTransposed sets c to the transpose of a, times b.
func MulTransposed(c, a, b Matrix) {
	clear(c.Data)
	rows := Sequence(0, a.Rows)
	AddOuter(c, a, rows, b, rows)
}

// Sparse sets row i of c to the sum of weights[e] times row bRows[e] of b, over e from
// starts[i] to starts[i+1]-1. A row of c may be among the rows that it sums.
func Sparse(c Matrix, starts []int32, weights []float64, b Matrix, bRows []int32) {
	if len(starts) < 2 {
		return
	}
	for j, blocks := 0, 0; j < b.Cols; j += blocks * Block {
		blocks = panel(b.Cols-j, len(active.sparse))
		active.sparse[blocks-1](c.Data[j:], b.Data[j:], weights, starts, bRows, c.Stride, b.Stride)
	}
}

// Hadamard sets row i of c to the sum of the entry-wise products of row aRows[e] of a and row
// bRows[e] of b, over e from starts[i] to starts[i+1]-1. All three have the same stride.
func Hadamard(c Matrix, starts []int32, a Matrix, aRows []int32, b Matrix, bRows []int32) {
	if len(starts) < 2 {
		return
	}
	for j, blocks := 0, 0; j < b.Cols; j += blocks * Block {
		blocks = panel(b.Cols-j, len(active.hadamard))
		active.hadamard[blocks-1](c.Data[j:], a.Data[j:], b.Data[j:], starts, aRows, bRows, b.Stride)
	}
}

// Transpose sets c to the transpose of a, and leaves c's padding alone.
func Transpose(c, a Matrix) {
	rows, cols := a.Rows&^3, a.Cols&^3
	for i := 0; i < rows && cols > 0; i += 4 {
		active.transpose(c.Data[i:], a.Data[i*a.Stride:], cols/4, c.Stride, a.Stride)
	}
	for i := range a.Rows {
		first := 0
		if i < rows {
			first = cols
		}
		for j := first; j < a.Cols; j++ {
			c.Data[j*c.Stride+i] = a.Data[i*a.Stride+j]
		}
	}
}
