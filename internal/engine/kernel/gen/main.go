// Command gen writes the kernels' AVX2, AVX-512 and NEON assembly. It is a module of its own, so
// that users do not depend on avo. Run it with `go generate ./internal/engine/kernel`.
package main

import (
	"fmt"
	"log"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// blockBytes is the size of a block: eight float64 columns, one cache line.
const blockBytes = 64

// widestSum is the most blocks that sparse and hadamard take at once.
const widestSum = 5

// The routines' signatures, as package kernel names them.
const (
	productSignature   = "func(c, a, b []float64, cRows, aRows, aSteps, bSteps []int32, cStride, aRowStride, aStepStride, bStride int, add bool)"
	sparseSignature    = "func(c, b, weights []float64, starts, bRows []int32, cStride, bStride int)"
	hadamardSignature  = "func(c, a, b []float64, starts, aRows, bRows []int32, stride int)"
	transposeSignature = "func(c, a []float64, squares, cStride, aStride int)"
)

// isa is an instruction set.
type isa struct {
	name     string
	bytes    int // in a vector register
	register func() reg.VecVirtual
	// tileRows[w-1] is the height of the product's tile that is w blocks wide. Its
	// accumulators, one row of b and one broadcast must fit the register file.
	tileRows []int
}

func main() {
	build.ConstraintExpr("!purego")
	for _, set := range []isa{
		{"AVX2", 32, build.YMM, []int{6}},
		{"AVX512", 64, build.ZMM, []int{8, 8, 8, 6, 4}},
	} {
		for i, rows := range set.tileRows {
			for _, kind := range []variant{plain, streamRows, streamSteps} {
				set.product(kind, i+1, rows)
			}
		}
		for blocks := 1; blocks <= widestSum; blocks++ {
			set.sparse(blocks)
			set.hadamard(blocks)
		}
	}
	transpose()
	peak()
	build.Generate()
	if err := writeNEON("../kernel_arm64.s", "../stubs_arm64.go"); err != nil {
		log.Fatal(err)
	}
}

func (s isa) begin(routine string, blocks int, signature string) {
	build.TEXT(fmt.Sprintf("%s%sx%d", routine, s.name, blocks), build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func end() {
	build.VZEROUPPER()
	build.RET()
}

// row returns the registers for one row of a tile.
func (s isa) row(blocks int) []reg.VecVirtual {
	row := make([]reg.VecVirtual, blocks*blockBytes/s.bytes)
	for i := range row {
		row[i] = s.register()
	}
	return row
}

func (s isa) load(row []reg.VecVirtual, address reg.Register) {
	for i, vector := range row {
		build.VMOVUPD(operand.Mem{Base: address, Disp: i * s.bytes}, vector)
	}
}

func (s isa) store(row []reg.VecVirtual, address reg.Register) {
	for i, vector := range row {
		build.VMOVUPD(vector, operand.Mem{Base: address, Disp: i * s.bytes})
	}
}

func zero(row []reg.VecVirtual) {
	for _, vector := range row {
		build.VXORPD(vector, vector, vector)
	}
}

// base loads a slice argument's address.
func base(name string) reg.Register { return build.Load(build.Param(name).Base(), build.GP64()) }

// strideBytes loads a stride argument, in bytes.
func strideBytes(name string) reg.Register {
	stride := build.Load(build.Param(name), build.GP64())
	build.SHLQ(operand.U8(3), stride)
	return stride
}

// spill moves a value to the stack, leaving the registers to the inner loop.
func spill(value reg.Register) operand.Mem {
	slot := build.AllocLocal(8)
	build.MOVQ(value, slot)
	return slot
}

// offset computes indices[i] * stride, for a list of int32.
func offset(indices, i reg.Register, stride operand.Op) reg.Register {
	result := build.GP64()
	build.MOVLQSX(operand.Mem{Base: indices, Index: i, Scale: 4}, result)
	build.IMULQ(stride, result)
	return result
}
