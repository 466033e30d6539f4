package sweep

import (
	"slices"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/network"
	"github.com/pca-ad/pca-ad/internal/engine/transfer"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// environments caches the contraction of the model with the data on either side of the site
// being solved. Each bond holds only the side that faces away from that site:
//
//	rows[0]  rows[1]  rows[l]     rows[l+1]    rows[L]
//	   |--> W --|--> W --|--> [ l ] <--|-- W <--|
//
// Every other site is orthogonal towards l, which makes the penalty a multiple of the identity.
type environments struct {
	carrier network.Carrier
	rows    []network.Rows
	// grams is nil, unless the sweep goes without the gauge. It then has the Gram matrix that goes
	// with each bond's rows, which the penalty needs.
	grams [][]float64
	mover gauge.Mover
	model *mpo.MPO
	// known holds the sites as the last sweep left them, which is what rows were made from.
	known []gauge.Site
}

func newEnvironments(data *dataset.Dataset) *environments {
	e := &environments{carrier: network.Carrier{Strings: network.All(data)}, rows: make([]network.Rows, data.Length()+1)}
	e.rows[0], e.rows[data.Length()] = e.carrier.LeftEdge(), network.Edge()
	e.known = make([]gauge.Site, data.Length())
	return e
}

func (e *environments) site(l int) *gauge.Site { return (*gauge.Site)(&e.model.Sites[l]) }

// leaveGauge makes the sweep go without QR steps.
func (e *environments) leaveGauge() {
	e.grams = make([][]float64, len(e.rows))
	e.grams[0], e.grams[len(e.rows)-1] = []float64{1}, []float64{1}
}

// attach prepares to visit site 0, and leaves the operator as it is. Sites that are orthogonal already are left bit for bit as
// they are, so a resumed run continues exactly.
func (e *environments) attach(model *mpo.MPO) {
	if e.model = model; e.known[0].Data == nil {
		e.reserve()
	}
	fresh, exponent := true, 0
	for l := model.Length() - 1; l > 0; l-- {
		site, known := e.site(l), e.known[l]
		if fresh = fresh && site.Left == known.Left && slices.Equal(site.Data, known.Data); fresh {
			continue
		}
		if e.grams == nil && (site.Left > 4*site.Right || !gauge.OrthogonalLeftward(*site)) {
			exponent += gauge.Normalise(site.Data)
			e.mover.Move(site, e.site(l-1), trellis.Leftward)
		}
		e.extend(l, trellis.Leftward)
	}
	gauge.Shift(e.site(0).Data, exponent)
}

// reserve allocates every bond's rows before any is touched, so that they can share large pages.
func (e *environments) reserve() {
	for l := 1; l < e.model.Length(); l++ {
		bond := e.model.Sites[l].Left
		for kind, cols := range [2]int{network.Inputs: transfer.Packed(bond), network.Pairs: bond} {
			t := &e.carrier.Trellises[kind]
			e.rows[l][kind].Resize(max(t.Nodes(l, trellis.Leftward), t.Nodes(l-1, trellis.Rightward)), cols)
		}
	}
}

// detach remembers the model, so that the next sweep can keep the rows, unless this one was cut short.
func (e *environments) detach(whole bool) {
	for l, site := range e.model.Sites {
		if !whole {
			site.Left = 0
		}
		e.known[l] = gauge.Site{Left: site.Left, Right: site.Right, Data: append(e.known[l].Data[:0], site.Data...)}
	}
	e.model = nil
}

// extend carries the environment across a site.
func (e *environments) extend(l int, way trellis.Direction) {
	from, to := l, l+1
	if way == trellis.Leftward {
		from, to = to, from
	}
	e.carrier.Extend(&e.rows[to], e.rows[from], l, *e.site(l), way)
	if e.grams != nil {
		e.grams[to] = e.mover.Gram(e.grams[to], e.grams[from], *e.site(l), way)
	}
}

// memory counts the rows, one site's matrices, and the local systems with their factors.
func memory(size optimizers.Size, sites int) float64 {
	if sites == 2 {
		size.Bonds = mpo.FullBonds(len(size.Bonds)-1, max(size.MaxBond, slices.Max(size.Bonds)))
	}
	f, unknowns := network.Estimate(size.Bonds, float64(size.Samples), size.Pairs, true), 0.0
	for l := range max(1, len(size.Bonds)-sites) {
		unknowns = max(unknowns, float64(size.Bonds[l]*size.Bonds[min(l+sites, len(size.Bonds)-1)]))
	}
	return f.Structure + f.AllRows + 2*f.WidestRows + float64(1+sites)*f.WidestMatrices + float64(2*sites)*2*8*unknowns*unknowns + f.Model
}
