package kernel

// The Go twins. The first three each handle one block of columns.
var portable = routines{
	"go", []productFunc{productGo}, []productFunc{productGo}, []productFunc{productGo},
	[]sparseFunc{sparseGo}, []hadamardFunc{hadamardGo}, transposeGo,
}

type block = [Block]float64

// productGo computes c[cRows[i]] = sum over k of a[aRows[i], aSteps[k]] * b[bSteps[k]].
// With both of a's strides free, it serves for a times b and for a's transpose times b.
func productGo(c, a, b []float64, cRows, aRows, aSteps, bSteps []int32, cStride, aRowStride, aStepStride, bStride int, add bool) {
	bSteps = bSteps[:len(aSteps)]
	for i, cRow := range cRows {
		out, row := (*block)(c[int(cRow)*cStride:]), a[int(aRows[i])*aRowStride:]
		if !add {
			*out = block{}
		}
		s0, s1, s2, s3, s4, s5, s6, s7 := out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7]
		for k, step := range aSteps {
			f, v := row[int(step)*aStepStride], (*block)(b[int(bSteps[k])*bStride:])
			s0, s1, s2, s3 = s0+f*v[0], s1+f*v[1], s2+f*v[2], s3+f*v[3]
			s4, s5, s6, s7 = s4+f*v[4], s5+f*v[5], s6+f*v[6], s7+f*v[7]
		}
		*out = block{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}

func sparseGo(c, b, weights []float64, starts, bRows []int32, cStride, bStride int) {
	for i, end := range starts[1:] {
		var sum block
		for e := starts[i]; e < end; e++ {
			for j, v := range (*block)(b[int(bRows[e])*bStride:]) {
				sum[j] += weights[e] * v
			}
		}
		*(*block)(c[i*cStride:]) = sum
	}
}

func hadamardGo(c, a, b []float64, starts, aRows, bRows []int32, stride int) {
	for i, end := range starts[1:] {
		var sum block
		for e := starts[i]; e < end; e++ {
			u := (*block)(a[int(aRows[e])*stride:])
			for j, v := range (*block)(b[int(bRows[e])*stride:]) {
				sum[j] += u[j] * v
			}
		}
		*(*block)(c[i*stride:]) = sum
	}
}

// transposeGo transposes four rows of 4*squares columns.
func transposeGo(c, a []float64, squares, cStride, aStride int) {
	for j := range 4 * squares {
		*(*[4]float64)(c[j*cStride:]) = [4]float64{a[j], a[aStride+j], a[2*aStride+j], a[3*aStride+j]}
	}
}
