package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// transpose is the twin of transposeGo: it turns a strip of four rows, one 4 x 4 square at a time.
func transpose() {
	build.TEXT("transposeAVX2", build.NOSPLIT, transposeSignature)
	build.Pragma("noescape")
	c, a, cStride, aStride := base("c"), base("a"), strideBytes("cStride"), strideBytes("aStride")
	squares := build.Load(build.Param("squares"), build.GP64())
	lower := build.GP64()

	build.Label("square")
	build.LEAQ(operand.Mem{Base: a, Index: aStride, Scale: 2}, lower)
	var even, odd [2]reg.VecVirtual // columns 0 and 2, and 1 and 3, of two rows
	for half, address := range []reg.Register{a, lower} {
		first, second := build.YMM(), operand.Mem{Base: address, Index: aStride, Scale: 1}
		even[half], odd[half] = build.YMM(), build.YMM()
		build.VMOVUPD(operand.Mem{Base: address}, first)
		build.VUNPCKLPD(second, first, even[half])
		build.VUNPCKHPD(second, first, odd[half])
	}
	for _, lanes := range []operand.U8{0x20, 0x31} {
		for _, halves := range [][2]reg.VecVirtual{even, odd} {
			column := build.YMM()
			build.VPERM2F128(lanes, halves[1], halves[0], column)
			build.VMOVUPD(column, operand.Mem{Base: c})
			build.ADDQ(cStride, c)
		}
	}
	build.ADDQ(operand.U8(32), a)
	build.DECQ(squares)
	build.JNZ(operand.LabelRef("square"))
	end()
}
