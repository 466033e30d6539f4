package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// peak writes loops of twelve independent multiply-adds on registers. They compute nothing:
// the benchmarks time them to learn the processor's highest rate.
func peak() {
	for _, set := range []isa{{name: "AVX2", register: build.YMM}, {name: "AVX512", register: build.ZMM}} {
		build.TEXT("peak"+set.name, build.NOSPLIT, "func(rounds int)")
		rounds := build.Load(build.Param("rounds"), build.GP64())
		vectors := make([]reg.VecVirtual, 13)
		for i := range vectors {
			vectors[i] = set.register()
		}
		zero(vectors)
		build.Label("round")
		for _, sum := range vectors[1:] {
			build.VFMADD231PD(vectors[0], vectors[0], sum)
		}
		build.DECQ(rounds)
		build.JNZ(operand.LabelRef("round"))
		end()
	}
}
