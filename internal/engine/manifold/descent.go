package manifold

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// mostHalvings ends a line search that goes nowhere.
const mostHalvings = 12

// Point is where a descent stands. Its field names are part of the checkpoint's format.
type Point struct {
	// Sites is a chain of norm 1 that is orthogonal in the direction Way.
	Sites []gauge.Site
	Way   trellis.Direction
	// Scale is the factor that suits the chain best, and Gain what that takes off the loss.
	Scale, Gain float64
	// Length is the last step's, as a share of Newton's.
	Length float64
}

// Slopes sets out to the direction in which the loss falls, by each of the point's sites, at the
// size at which a step of 1 is Newton's in the canonical gauge. It may change the sites' signs.
type Slopes func(out []gauge.Site, at *Point) error

// descent moves a point on an objective.
type descent struct {
	Point
	*objective
	slopes         Slopes
	radius         float64
	step, trial    []gauge.Site
	mover          gauge.Mover
	preconditioner preconditioner
}

// begin takes a copy of a chain as the point. Bonds that are wider than their sites can fill shrink.
func (d *descent) begin(sites []gauge.Site) (err error) {
	d.Point = Point{Sites: gauge.CopyChain(d.Sites, sites), Way: trellis.Rightward, Length: 1}
	d.orthonormalise(d.Sites, trellis.Leftward)
	d.orthonormalise(d.Sites, trellis.Rightward)
	d.Scale, d.Gain, err = d.value(d.Sites)
	return err
}

func (d *descent) orthonormalise(sites []gauge.Site, way trellis.Direction) {
	centre := end(sites, way)
	d.mover.Centre(sites, centre)
	if norm := floats.Norm(sites[centre].Data, 2); norm > 0 {
		floats.Scale(math.Sqrt2/norm, sites[centre].Data)
	}
}

// end is the last site in a direction.
func end(sites []gauge.Site, way trellis.Direction) int {
	if way == trellis.Rightward {
		return len(sites) - 1
	}
	return 0
}

// advance takes a step on all sites at once, and halves it until the gain rises. It returns the
// share by which that rose, which is 0 if no step helps. Each step turns the gauge round, so that
// neither end of the chain is favoured.
func (d *descent) advance() (rise float64, err error) {
	if !(d.Gain > 0) {
		return 0, nil
	}
	d.step = gauge.CopyChain(d.step, d.Sites)
	if err := d.slopes(d.step, &d.Point); err != nil {
		return 0, err
	}
	if err := d.preconditioner.natural(d.step, d.Sites, d.Way, d.radius); err != nil {
		return 0, err
	}
	length := min(2*d.Length, 1)
	for range mostHalvings {
		d.trial = gauge.CopyChain(d.trial, d.Sites)
		for l, site := range d.trial {
			floats.AddScaled(site.Data, length, d.step[l].Data)
		}
		d.orthonormalise(d.trial, d.Way.Reverse())
		scale, gain, err := d.value(d.trial)
		if err != nil {
			return 0, err
		}
		if gain > d.Gain {
			rise, d.trial, d.Point = gain/d.Gain-1, d.Sites, Point{d.trial, d.Way.Reverse(), scale, gain, length}
			return rise, nil
		}
		length /= 2
	}
	return 0, nil
}

// run descends from a chain for at most so many steps, while the gain rises by more than the share.
func (d *descent) run(sites []gauge.Site, steps int, least float64) error {
	err := d.begin(sites)
	for rise := math.Inf(1); err == nil && steps > 0 && rise > least; steps-- {
		rise, err = d.advance()
	}
	return err
}

// Scaled returns the model that the point stands for, in out's memory.
func (p *Point) Scaled(out []gauge.Site) []gauge.Site {
	out = gauge.CopyChain(out, p.Sites)
	floats.Scale(p.Scale, out[end(out, p.Way)].Data)
	return out
}

func sameChain(a, b []gauge.Site) bool {
	return slices.EqualFunc(a, b, func(a, b gauge.Site) bool { return a.Left == b.Left && slices.Equal(a.Data, b.Data) })
}
