package gauge

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/internal/engine/trellis"
)

// ErrNotFinite reports a tensor that holds NaN or an infinity.
var ErrNotFinite = errors.New("the model holds numbers that are not finite")

// Keep says how many singular values, given from the largest down, to keep.
type Keep func(values []float64) int

// Above keeps at most bond values: those above cutoff times the largest.
func Above(cutoff float64, bond int) Keep {
	return func(values []float64) (kept int) {
		for kept < min(bond, len(values)) && values[kept] > cutoff*values[0] {
			kept++
		}
		return kept
	}
}

// Truncate is Move by SVD, keeping at least one singular value. It returns those that it kept.
func (m *Mover) Truncate(site, neighbour *Site, way trellis.Direction, keep Keep) ([]float64, error) {
	if !Finite(site.Data) {
		return nil, ErrNotFinite
	}
	bond, rest := m.unfold(site, way)
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(bond, rest, m.wide), mat.SVDThin) {
		return nil, errors.New("the singular value decomposition of a site did not converge")
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	values := svd.Values(nil)
	kept := max(1, keep(values))
	m.factor = resize(m.factor, bond*kept)
	for k, value := range values[:kept] {
		mat.Col(m.wide[k*rest:][:rest], k, &v)
		for i := range bond {
			m.factor[i*kept+k] = u.At(i, k) * value / math.Sqrt2
		}
	}
	m.fold(site, way, kept, rest)
	m.absorb(neighbour, way, bond, kept)
	return values[:kept], nil
}

// Compress truncates every bond of a chain, and returns the singular values that it kept at
// each, scaled so that the largest is 1. The chain's scale ends up spread over its sites.
func Compress(sites []Site, keep Keep) (spectra [][]float64, err error) {
	var mover Mover
	exponent := 0
	for l := range sites {
		exponent += Normalise(sites[l].Data)
	}
	for l := len(sites) - 1; l > 0; l-- {
		mover.Move(&sites[l], &sites[l-1], trellis.Leftward)
		exponent += Normalise(sites[l-1].Data)
	}
	for l := range len(sites) - 1 {
		values, err := mover.Truncate(&sites[l], &sites[l+1], trellis.Rightward, keep)
		if err != nil {
			return nil, err
		}
		if values[0] > 0 {
			floats.Scale(1/values[0], values)
		}
		spectra = append(spectra, values)
		exponent += Normalise(sites[l+1].Data)
	}
	for l := range sites {
		Shift(sites[l].Data, exponent*(l+1)/len(sites)-exponent*l/len(sites))
	}
	return spectra, nil
}

// Finite says whether no number is NaN or infinite.
func Finite(numbers []float64) bool {
	for _, number := range numbers {
		if number-number != 0 {
			return false
		}
	}
	return true
}
