package main

import "fmt"

// product is the twin of productGo, on tiles of six rows: V0 to V23 hold the sums, V24 to V27 a
// row of b, and the rest the factors. An overhanging tile repeats the last row, as on amd64.
func (n *neon) product(kind variant) {
	const rows, top, i, k, target, column = 6, "R12", "R13", "R14", "R15", "R16"
	n.begin(string(kind)+"NEON", productSignature)
	r := n.arguments("c_base a_base b_base cRows_base aRows_base aSteps_base bSteps_base cStride aRowStride aStepStride bStride cRows_len")
	last, steps, later := r["cRows_len"], "R17", "R25"
	n.op("MOVD aSteps_len+%d(FP), %s", n.offsets["aSteps_len"], steps)
	n.op("SUB $1, %s, %[1]s", last)
	n.op("MOVD $0, %s", top)
	aRow := func(row int) string { return fmt.Sprint("R", 19+row) }

	// eachRow visits the tile's rows of a matrix, with each one's address in its register of aRow.
	eachRow := func(matrix, list, stride string, prefetch bool, visit func(row int)) {
		n.op("MOVD %s, %s", top, i)
		for row := range rows {
			if row > 0 {
				n.op("CMP %s, %s", last, i)
				n.op("CINC LT, %s, %[1]s", i)
			}
			n.address(aRow(row), r[matrix], r[list], i, r[stride])
			if visit(row); prefetch {
				n.op("ADD $%d, %s, %s", rowsAhead(1), i, later)
				n.address(target, r[matrix], r[list], later, r[stride])
				n.op("PRFM (%s), PLDL1KEEP", target)
			}
		}
	}
	n.label("tile")
	n.zero(0, 4*rows)
	n.op("MOVBU add+%d(FP), %s", n.offsets["add"], target)
	n.op("CBZ %s, rows", target)
	eachRow("c", "cRows", "cStride", false, func(row int) { n.load(4*row, aRow(row), 0) })

	n.label("rows")
	eachRow("a", "aRows", "aRowStride", kind == streamRows, func(int) {})
	n.op("MOVD $0, %s", k)

	n.label("step")
	n.address(target, r["b"], r["bSteps"], k, r["bStride"])
	n.op("MOVW (%s)(%s<<2), %s", r["aSteps"], k, column)
	n.op("MUL %s, %s, %[2]s", r["aStepStride"], column)
	n.load(24, target, 0)
	if kind == streamSteps {
		n.op("ADD $%d, %s, %s", lookahead, k, later)
		for _, operand := range [][3]string{{r["b"], r["bSteps"], r["bStride"]}, {aRow(0), r["aSteps"], r["aStepStride"]}} {
			n.address(target, operand[0], operand[1], later, operand[2])
			n.op("PRFM (%s), PLDL1KEEP", target)
		}
	}
	for row := range rows {
		n.op("FMOVD (%s)(%s), F%d", aRow(row), column, 28+row%4)
		n.addScaled(4*row, 24, 28+row%4)
	}
	n.op("ADD $1, %s, %[1]s", k)
	n.op("CMP %s, %s", steps, k)
	n.op("BLT step")

	eachRow("c", "cRows", "cStride", kind == streamRows, func(row int) { n.store(4*row, aRow(row), 0) })
	n.op("ADD $%d, %s, %[2]s", rows, top)
	n.op("CMP %s, %s", last, top)
	n.op("BLE tile")
	n.op("RET")
}
