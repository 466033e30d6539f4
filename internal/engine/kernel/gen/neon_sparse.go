package main

import "fmt"

// sparse is the twin of sparseGo.
func (n *neon) sparse(blocks int) {
	n.begin(fmt.Sprint("sparseNEONx", blocks), sparseSignature)
	r := n.arguments("c_base starts_base starts_len cStride b_base weights_base bRows_base bStride")
	n.sumTerms(blocks, r, r["cStride"], func(term string) {
		n.address("R15", r["b"], r["bRows"], term, r["bStride"])
		n.op("FMOVD (%s)(%s<<3), F28", r["weights"], term)
		for block := range blocks {
			n.load(20+block%2*4, "R15", block)
			n.addScaled(4*block, 20+block%2*4, 28)
		}
	})
}

// hadamard is the twin of hadamardGo.
func (n *neon) hadamard(blocks int) {
	n.begin(fmt.Sprint("hadamardNEONx", blocks), hadamardSignature)
	r := n.arguments("c_base starts_base starts_len stride a_base b_base aRows_base bRows_base")
	n.sumTerms(blocks, r, r["stride"], func(term string) {
		n.address("R14", r["a"], r["aRows"], term, r["stride"])
		n.address("R15", r["b"], r["bRows"], term, r["stride"])
		for block := range blocks {
			n.load(20, "R14", block)
			n.load(24, "R15", block)
			for i := range 4 {
				n.op("VFMLA V%d.D2, V%d.D2, V%d.D2", 20+i, 24+i, 4*block+i)
			}
		}
	})
}

// sumTerms sets each row i of c to the sum of the terms starts[i] to starts[i+1]-1, in V0 to V19.
func (n *neon) sumTerms(blocks int, r map[string]string, cStride string, add func(term string)) {
	const term, stop = "R12", "R13"
	n.op("SUB $1, %s, %[1]s", r["starts_len"])
	n.op("MOVW (%s), %s", r["starts"], term)

	n.label("row")
	n.zero(0, 4*blocks)
	n.op("MOVW.W 4(%s), %s", r["starts"], stop)
	n.op("CMP %s, %s", stop, term)
	n.op("BGE store")

	n.label("term")
	add(term)
	n.op("ADD $1, %s, %[1]s", term)
	n.op("CMP %s, %s", stop, term)
	n.op("BLT term")

	n.label("store")
	for block := range blocks {
		n.store(4*block, r["c"], block)
	}
	n.op("ADD %s, %s, %[2]s", cStride, r["c"])
	n.op("SUBS $1, %s, %[1]s", r["starts_len"])
	n.op("BNE row")
	n.op("RET")
}
