package network

import (
	"math"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
)

// Footprint bounds, in bytes, the things that a contraction is made of.
type Footprint struct {
	Data, Model                 float64
	Structure                   float64 // of the two trellises
	AllRows, WidestRows         float64 // over every bond, and at one
	AllMatrices, WidestMatrices float64 // over every site, and at one
}

// Estimate bounds a contraction's memory from its sizes alone. The inputs' rows are packed
// matrices for the squared loss, and plain vectors otherwise.
func Estimate(bonds []int, samples, pairs float64, packed bool) Footprint {
	length := len(bonds) - 1
	f := Footprint{Data: (samples + pairs) * float64(length+16), Structure: (samples + pairs) * 40}
	width := func(bond int) int {
		if packed {
			return transfer.Packed(bond)
		}
		return bond
	}
	for l, bond := range bonds[1:] {
		depth := min(l+1, length-l)
		inputNodes, pairNodes := min(math.Ldexp(1, depth), samples), min(math.Ldexp(1, 2*depth), pairs)
		rows := 8 * (inputNodes*float64(kernel.Pad(width(bond))) + pairNodes*float64(kernel.Pad(bond)))
		matrices := 8 * (3*float64(width(bonds[l]))*float64(kernel.Pad(width(bond))) + 4*float64(bonds[l]*kernel.Pad(bond)))
		f.Structure += 4 * (inputNodes + pairNodes)
		f.Model += 8 * 4 * float64(bonds[l]*bond)
		f.AllRows, f.WidestRows = f.AllRows+rows, max(f.WidestRows, rows)
		f.AllMatrices, f.WidestMatrices = f.AllMatrices+matrices, max(f.WidestMatrices, matrices)
	}
	return f
}
