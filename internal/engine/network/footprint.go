package network

import (
	"slices"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

// Footprint bounds, in bytes, the things that a contraction is made of.
type Footprint struct {
	Data, Model                 float64
	Structure                   float64 // of the two trellises
	AllRows, WidestRows         float64 // between all spans, and between two
	AllMatrices, WidestMatrices float64 // over every site, and at one
	AllWords, WidestWords       float64 // the products of the words' matrices, in all blocks and in one
}

// Estimate bounds a contraction's memory from its sizes alone. The inputs' rows are packed
// matrices for the squared loss, and plain vectors otherwise.
func Estimate(bonds []int, samples, pairs float64, packed bool) Footprint {
	length := len(bonds) - 1
	shape := Shape{length, slices.Max(bonds), samples, pairs, packed}
	f, cuts := Footprint{Data: (samples + pairs) * float64(length+16), Structure: (samples + pairs) * 60}, shape.Cuts()
	// bytes is the size of so many matrices from one bond to another.
	bytes := func(kind int, count float64, from, to int) float64 {
		return 8 * count * float64(shape.width(kind, from)*kernel.Pad(shape.width(kind, to)))
	}
	for span, end := range cuts[1:] {
		first, rows, words := cuts[span], 0.0, 0.0
		for kind := range 2 {
			nodes := shape.nodes(kind, min(end, length-first))
			rows, f.Structure = rows+bytes(kind, nodes, 1, max(bonds[first], bonds[end])), f.Structure+4*nodes
			for j := 1; j <= end-first && end-first > 1; j++ {
				words, f.Structure = words+bytes(kind, shape.nodes(kind, j), shape.Bond, shape.Bond), f.Structure+32*shape.nodes(kind, j)
			}
		}
		f.AllRows, f.WidestRows = f.AllRows+rows, max(f.WidestRows, rows)
		f.AllWords, f.WidestWords = f.AllWords+words, max(f.WidestWords, words)
	}
	for l, bond := range bonds[1:] {
		matrices := bytes(Inputs, 3, bonds[l], bond) + bytes(Pairs, 4, bonds[l], bond)
		f.Model += 8 * 4 * float64(bonds[l]*bond)
		f.AllMatrices, f.WidestMatrices = f.AllMatrices+matrices, max(f.WidestMatrices, matrices)
	}
	return f
}
