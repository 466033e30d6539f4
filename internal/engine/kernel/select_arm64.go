//go:build !purego

package kernel

// supported lists the routines that this processor runs, fastest first. Every arm64 has NEON.
func supported() []routines {
	return []routines{{
		"neon",
		[]productFunc{productNEON},
		[]productFunc{streamRowsNEON},
		[]productFunc{streamStepsNEON},
		[]sparseFunc{sparseNEONx1, sparseNEONx2, sparseNEONx3, sparseNEONx4, sparseNEONx5},
		[]hadamardFunc{hadamardNEONx1, hadamardNEONx2, hadamardNEONx3, hadamardNEONx4, hadamardNEONx5},
		transposeNEON,
	}, portable}
}
