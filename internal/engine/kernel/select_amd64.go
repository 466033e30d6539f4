//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// supported lists the routines that this processor runs, fastest first.
// GODEBUG=cpu.avx512f=off, or cpu.avx2=off, hides an instruction set.
func supported() []routines {
	sets := []routines{portable}
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return sets
	}
	sets = append([]routines{{
		"avx2",
		[]productFunc{productAVX2x1},
		[]productFunc{streamRowsAVX2x1},
		[]productFunc{streamStepsAVX2x1},
		[]sparseFunc{sparseAVX2x1, sparseAVX2x2, sparseAVX2x3, sparseAVX2x4, sparseAVX2x5},
		[]hadamardFunc{hadamardAVX2x1, hadamardAVX2x2, hadamardAVX2x3, hadamardAVX2x4, hadamardAVX2x5},
		transposeAVX2,
	}}, sets...)
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ {
		return sets
	}
	return append([]routines{{
		"avx512",
		[]productFunc{productAVX512x1, productAVX512x2, productAVX512x3, productAVX512x4, productAVX512x5},
		[]productFunc{streamRowsAVX512x1, streamRowsAVX512x2, streamRowsAVX512x3, streamRowsAVX512x4, streamRowsAVX512x5},
		[]productFunc{streamStepsAVX512x1, streamStepsAVX512x2, streamStepsAVX512x3, streamStepsAVX512x4, streamStepsAVX512x5},
		[]sparseFunc{sparseAVX512x1, sparseAVX512x2, sparseAVX512x3, sparseAVX512x4, sparseAVX512x5},
		[]hadamardFunc{hadamardAVX512x1, hadamardAVX512x2, hadamardAVX512x3, hadamardAVX512x4, hadamardAVX512x5},
		transposeAVX2,
	}}, sets...)
}
