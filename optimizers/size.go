package optimizers

import (
	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/internal/engine/network"
)

// Size describes a problem before its data exists, so that its memory can be estimated.
type Size struct {
	Samples int
	Pairs   float64 // a bound on the distinct pairs
	Bonds   []int
	Loss    graph.Loss
	// MaxBond is the Problem's, for an optimizer that changes bonds.
	MaxBond int
}

// Size returns the problem's sizes.
func (p Problem) Size() Size {
	return Size{p.Data.Samples(), float64(p.Data.Pairs()), p.Bonds, p.Loss, p.MaxBond}
}

func (s Size) footprint(batch int) network.Footprint {
	share := 1.0
	if batch > 0 {
		share = min(1, float64(batch)/float64(s.Samples))
	}
	return network.Estimate(s.Bonds, share*float64(s.Samples), share*s.Pairs, s.Loss.Definition().Squares())
}

// GraphBytes estimates a graph over minibatches of the given size, or over all inputs for 0:
// a value for every layer, and a few gradients at a time.
func (s Size) GraphBytes(batch int) float64 {
	f := s.footprint(batch)
	return f.Structure + f.AllRows + 5*f.WidestRows + f.AllMatrices + 16*f.WidestMatrices + f.AllWords + 2*f.WidestWords + 8*f.Model
}

// RunBytes estimates what every run needs: the data, copies of the model, and the loss's measurement.
func (s Size) RunBytes() float64 {
	f := s.footprint(0)
	return 2*f.Data + 4*f.Model + f.Structure + 2*f.WidestRows + f.WidestMatrices + f.WidestWords
}
