package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sparse is the twin of sparseGo.
func (s isa) sparse(blocks int) {
	s.begin("sparse", blocks, sparseSignature)
	b, weights, bRows, bStride := base("b"), base("weights"), base("bRows"), strideBytes("bStride")
	s.sumTerms(blocks, strideBytes("cStride"), func(term reg.Register, sum []reg.VecVirtual) {
		row, weight := offset(bRows, term, bStride), s.register()
		build.VBROADCASTSD(operand.Mem{Base: weights, Index: term, Scale: 8}, weight)
		for j := range sum {
			build.VFMADD231PD(operand.Mem{Base: b, Index: row, Scale: 1, Disp: j * s.bytes}, weight, sum[j])
		}
	})
}

// hadamard is the twin of hadamardGo.
func (s isa) hadamard(blocks int) {
	s.begin("hadamard", blocks, hadamardSignature)
	a, b, aRows, bRows, stride := base("a"), base("b"), base("aRows"), base("bRows"), strideBytes("stride")
	s.sumTerms(blocks, stride, func(term reg.Register, sum []reg.VecVirtual) {
		aRow, bRow := offset(aRows, term, stride), offset(bRows, term, stride)
		for j := range sum {
			factor := s.register()
			build.VMOVUPD(operand.Mem{Base: a, Index: aRow, Scale: 1, Disp: j * s.bytes}, factor)
			build.VFMADD231PD(operand.Mem{Base: b, Index: bRow, Scale: 1, Disp: j * s.bytes}, factor, sum[j])
		}
	})
}

// sumTerms sets each row i of c to the sum of the terms starts[i] to starts[i+1]-1.
func (s isa) sumTerms(blocks int, cStride reg.Register, add func(term reg.Register, sum []reg.VecVirtual)) {
	c, starts, term, stop := base("c"), base("starts"), build.GP64(), build.GP64()
	left := build.Load(build.Param("starts").Len(), build.GP64())
	build.DECQ(left)
	build.MOVLQSX(operand.Mem{Base: starts}, term)

	build.Label("row")
	sum := s.row(blocks)
	zero(sum)
	build.ADDQ(operand.U8(4), starts)
	build.MOVLQSX(operand.Mem{Base: starts}, stop)
	build.CMPQ(term, stop)
	build.JGE(operand.LabelRef("store"))

	build.Label("term")
	add(term, sum)
	build.INCQ(term)
	build.CMPQ(term, stop)
	build.JLT(operand.LabelRef("term"))

	build.Label("store")
	s.store(sum, c)
	build.ADDQ(cStride, c)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("row"))
	end()
}
