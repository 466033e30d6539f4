package kernel

const (
	// pivotFloor is the share of its diagonal entry below which a pivot is rounding noise.
	pivotFloor = 1e-13
	// band is the number of rows, in panels of Block, that are updated together.
	band = 64
)

// System solves a symmetric positive definite system for up to Block right-hand sides, by
// the root-free Cholesky factorisation. It exists because gonum's Dpotrf runs at a tenth of
// the kernels' rate and would take most of a sweep at bond 16.
type System struct {
	// rows holds the matrix and, in one more block, the right-hand sides. Elimination turns it
	// into U. Row k of multipliers is -U[k] / U[k][k].
	rows, multipliers, solution Matrix
	diagonal                    []float64
	weights                     [Block + 1]float64
	span                        [2]int32
}

// Reset returns the n x n matrix and the n x Block right-hand sides, as zeros for the caller
// to fill. Only the matrix's upper triangle is read.
func (s *System) Reset(n int) (matrix, sides Matrix) {
	s.rows.Resize(n, Pad(n)+Block)
	s.multipliers.Resize(n, Pad(n)+Block)
	s.solution.Resize(n, Block)
	clear(s.rows.Data)
	return s.rows.Columns(0, n), s.rows.Columns(Pad(n), Pad(n)+Block)
}

// Solve returns the solutions as columns, and destroys the system. It fails if a pivot is no
// larger than floor or has cancelled to noise.
func (s *System) Solve(floor float64) (solution Matrix, ok bool) {
	n := s.rows.Rows
	s.diagonal = s.diagonal[:0]
	for j := range n {
		s.diagonal = append(s.diagonal, s.rows.Row(j)[j])
	}
	for first := 0; first < n; first += Block {
		// A band takes in the earlier bands together, so that each is read once, from cache.
		for earlier := 0; first%band == 0 && earlier < first; earlier += band {
			s.update(first, min(first+band, n), earlier, earlier+band)
		}
		s.update(first, min(first+Block, n), first/band*band, first)
		if !s.eliminate(first, min(first+Block, n), floor) {
			return Matrix{}, false
		}
	}
	for first := (n - 1) / Block * Block; first >= 0; first -= Block {
		s.substitute(first, min(first+Block, n))
	}
	return s.solution, true
}

// update subtracts the finished rows from top to bottom-1 from the rows from first to end-1.
func (s *System) update(first, end, top, bottom int) {
	rows, finished := s.rows.Columns(first, s.rows.Cols), Sequence(top, bottom)
	AddOuter(rows.Slice(first, end), s.multipliers.Columns(first, end), finished, rows, finished)
}

// eliminate finishes a panel of rows, one by one.
func (s *System) eliminate(first, end int, floor float64) bool {
	rows, multipliers := s.rows.Columns(first, s.rows.Cols), s.multipliers.Columns(first, s.rows.Cols)
	for j := first; j < end; j++ {
		if j > first {
			for k := first; k < j; k++ {
				s.weights[k-first] = s.multipliers.Data[k*multipliers.Stride+j]
			}
			s.weights[j-first] = 1
			s.combine(rows, j, rows, first, j+1)
		}
		pivot := s.rows.Data[j*rows.Stride+j]
		if !(pivot > floor && pivot > pivotFloor*s.diagonal[j]) {
			return false
		}
		s.weights[0] = -1 / pivot
		s.combine(multipliers, j, rows, j, j+1)
	}
	return true
}

// substitute finds a panel of unknowns, given all later ones.
func (s *System) substitute(first, end int) {
	n, x := s.rows.Rows, s.solution
	for j := first; j < end; j++ {
		for i, side := range s.multipliers.Row(j)[Pad(n):] {
			x.Data[j*Block+i] = -side
		}
	}
	if end < n {
		Mul(x.Slice(first, end), s.multipliers.Slice(first, end).Columns(end, n), x.Slice(end, n), true)
	}
	for j := end - 2; j >= first; j-- {
		s.weights[0] = 1
		copy(s.weights[1:], s.multipliers.Row(j)[j+1:end])
		s.combine(x, j, x, j, end)
	}
}

// combine sets a row of c to the weighted sum of b's rows from first to end-1.
func (s *System) combine(c Matrix, row int, b Matrix, first, end int) {
	s.span[1] = int32(end - first)
	Sparse(c.Slice(row, row+1), s.span[:], s.weights[:], b, Sequence(first, end))
}
