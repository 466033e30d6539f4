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

// lookahead is kernel.Lookahead: how far beyond its end a list of rows may be read.
const lookahead = 64

// rowsAhead is how far down its list a push prefetches. Narrow rows take less time each.
func rowsAhead(blocks int) int { return 48 / min(blocks, 4) }

// prefetch fetches some blocks of the row that comes so many places after the i-th in a list.
func prefetch(matrix operand.Op, list, i reg.Register, places int, stride operand.Mem, blocks int) {
	target := build.GP64()
	build.MOVLQSX(operand.Mem{Base: list, Index: i, Scale: 4, Disp: 4 * places}, target)
	build.IMULQ(stride, target)
	build.ADDQ(matrix, target)
	for block := range blocks {
		build.PREFETCHT0(operand.Mem{Base: target, Disp: block * blockBytes})
	}
}

// product is the twin of productGo, on tiles of the given height. A tile that overhangs the
// last row repeats that row. It loads all of c before it stores any, so the repeat is harmless.
func (s isa) product(kind variant, blocks, rows int) {
	s.begin(string(kind), blocks, productSignature)
	c, a, b := spill(base("c")), spill(base("a")), spill(base("b"))
	cStride, aRowStride := spill(strideBytes("cStride")), spill(strideBytes("aRowStride"))
	aStepStride, bStride := spill(strideBytes("aStepStride")), spill(strideBytes("bStride"))
	steps := spill(build.Load(build.Param("aSteps").Len(), build.GP64()))
	lastRow := build.Load(build.Param("cRows").Len(), build.GP64())
	build.DECQ(lastRow)
	last := spill(lastRow)
	top := build.AllocLocal(8)
	build.MOVQ(operand.U32(0), top)

	var bAhead operand.Mem // each tile fetches another part of b's rows
	if kind == streamSteps {
		bAhead = spill(base("b"))
	}

	// eachRow visits the address of each of the tile's rows in a matrix.
	eachRow := func(list string, matrix, stride operand.Mem, fetch bool, visit func(r int, address reg.Register)) {
		indices, i := base(list), build.GP64()
		build.MOVQ(top, i)
		for r := range rows {
			if r > 0 {
				build.CMPQ(i, last)
				build.ADCQ(operand.U8(0), i) // i++ while i < last
			}
			address := offset(indices, i, stride)
			build.ADDQ(matrix, address)
			if visit(r, address); fetch {
				prefetch(matrix, indices, i, rowsAhead(blocks), stride, blocks)
			}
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
	eachRow("cRows", c, cStride, false, func(r int, address reg.Register) { s.load(sums[r], address) })

	build.Label("rows")
	aRows := make([]reg.Register, rows)
	eachRow("aRows", a, aRowStride, kind == streamRows, func(r int, address reg.Register) { aRows[r] = address })
	aSteps, bSteps, k := base("aSteps"), base("bSteps"), build.GP64()
	build.XORQ(k, k)

	build.Label("step")
	bRow, bAddress := s.row(blocks), offset(bSteps, k, bStride)
	build.ADDQ(b, bAddress)
	s.load(bRow, bAddress)
	if kind == streamSteps {
		prefetch(bAhead, bSteps, k, lookahead, bStride, 1)
		prefetch(aRows[0], aSteps, k, lookahead, aStepStride, 1)
	}
	column := offset(aSteps, k, aStepStride)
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

	eachRow("cRows", c, cStride, kind == streamRows, func(r int, address reg.Register) { s.store(sums[r], address) })
	if kind == streamSteps {
		build.ADDQ(operand.U8(8*rows), bAhead)
	}
	next := build.GP64()
	build.MOVQ(top, next)
	build.ADDQ(operand.U8(rows), next)
	build.MOVQ(next, top)
	build.CMPQ(next, last)
	build.JLE(operand.LabelRef("tile"))
	end()
}
