package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// variant says what a product prefetches. Long chains stream their rows from memory through index
// lists, which the processor's own prefetcher follows poorly.
type variant string

const (
	plain       variant = "product"
	streamRows  variant = "streamRows"  // the rows of a and c, as in a push
	streamSteps variant = "streamSteps" // the steps of a and b, as in an outer product
)

// aheadShift is the logarithm of how many rows ahead a prefetch reaches.
const aheadShift = 7

// ahead spills the distance of a prefetch, given a stride.
func ahead(stride string) operand.Mem {
	distance := strideBytes(stride)
	build.SHLQ(operand.U8(aheadShift), distance)
	return spill(distance)
}

// prefetch fetches the blocks at a distance from an address.
func prefetch(address operand.Mem, distance operand.Mem, blocks int) {
	target := build.GP64()
	build.LEAQ(address, target)
	build.ADDQ(distance, target)
	for block := range blocks {
		build.PREFETCHT0(operand.Mem{Base: target, Disp: block * blockBytes})
	}
}

// product is the twin of productGo, on tiles of the given height. A tile that overhangs the
// last row repeats that row. It loads all of c before it stores any, so the repeat is harmless.
func (s isa) product(kind variant, blocks, rows int) {
	s.begin(string(kind), blocks,
		"func(c, a, b []float64, cRows, aRows, aSteps, bSteps []int32, cStride, aRowStride, aStepStride, bStride int, add bool)")
	c, a, b := spill(base("c")), spill(base("a")), spill(base("b"))
	cStride, aRowStride := spill(strideBytes("cStride")), spill(strideBytes("aRowStride"))
	aStepStride, bStride := spill(strideBytes("aStepStride")), spill(strideBytes("bStride"))
	steps := spill(build.Load(build.Param("aSteps").Len(), build.GP64()))
	lastRow := build.Load(build.Param("cRows").Len(), build.GP64())
	build.DECQ(lastRow)
	last := spill(lastRow)
	top := build.AllocLocal(8)
	build.MOVQ(operand.U32(0), top)

	var aAhead, otherAhead operand.Mem
	switch kind {
	case streamRows:
		aAhead, otherAhead = ahead("aRowStride"), ahead("cStride")
	case streamSteps:
		aAhead, otherAhead = ahead("aStepStride"), ahead("bStride")
	}

	// eachRow visits the address of each of the tile's rows in a matrix.
	eachRow := func(list string, matrix, stride operand.Mem, visit func(r int, address reg.Register)) {
		indices, i := base(list), build.GP64()
		build.MOVQ(top, i)
		for r := range rows {
			if r > 0 {
				build.CMPQ(i, last)
				build.ADCQ(operand.U8(0), i) // i++ while i < last
			}
			address := offset(indices, i, stride)
			build.ADDQ(matrix, address)
			visit(r, address)
		}
	}
	sums := make([][]reg.VecVirtual, rows)

	build.Label("tile")
	for r := range sums {
		sums[r] = s.row(blocks)
		zero(sums[r])
	}
	add := build.Load(build.Param("add"), build.GP8())
	build.TESTB(add, add)
	build.JZ(operand.LabelRef("rows"))
	eachRow("cRows", c, cStride, func(r int, address reg.Register) { s.load(sums[r], address) })

	build.Label("rows")
	aRows := make([]reg.Register, rows)
	eachRow("aRows", a, aRowStride, func(r int, address reg.Register) {
		if aRows[r] = address; kind == streamRows {
			prefetch(operand.Mem{Base: address}, aAhead, blocks)
		}
	})
	aSteps, bSteps, k := base("aSteps"), base("bSteps"), build.GP64()
	build.XORQ(k, k)

	build.Label("step")
	bRow, bAddress := s.row(blocks), offset(bSteps, k, bStride)
	build.ADDQ(b, bAddress)
	s.load(bRow, bAddress)
	if kind == streamSteps {
		prefetch(operand.Mem{Base: bAddress}, otherAhead, 1)
	}
	column := offset(aSteps, k, aStepStride)
	if kind == streamSteps {
		prefetch(operand.Mem{Base: aRows[0], Index: column, Scale: 1}, aAhead, 1)
	}
	for r, sum := range sums {
		factor := s.register()
		build.VBROADCASTSD(operand.Mem{Base: aRows[r], Index: column, Scale: 1}, factor)
		for j := range sum {
			build.VFMADD231PD(bRow[j], factor, sum[j])
		}
	}
	build.INCQ(k)
	build.CMPQ(k, steps)
	build.JLT(operand.LabelRef("step"))

	eachRow("cRows", c, cStride, func(r int, address reg.Register) {
		if s.store(sums[r], address); kind == streamRows {
			prefetch(operand.Mem{Base: address}, otherAhead, blocks)
		}
	})
	if kind == streamSteps { // each tile fetches another part of b's rows
		build.ADDQ(operand.U8(8*rows), otherAhead)
	}
	next := build.GP64()
	build.MOVQ(top, next)
	build.ADDQ(operand.U8(rows), next)
	build.MOVQ(next, top)
	build.CMPQ(next, last)
	build.JLE(operand.LabelRef("tile"))
	end()
}
