package measure

import (
	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/engine/gauge"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// either, in place of a bit, sums over both.
const either = -1

// table contracts, for each inner site and neighbourhood, the weight of a 1 over the whole weight,
// with all other inputs and outputs summed out. Inputs thus count by the weight that the model
// gives them, and those that it never learned count for little.
func table(model *mpo.MPO) [][8]Value {
	sites, anything := model.Sites, func(int) int { return either }
	lefts, rights := sides(model, anything)
	rows := make([][8]Value, max(0, len(sites)-2))
	for i := range rows {
		for k := range 8 {
			before := across(sites[i], lefts[i], k>>2, either, true)
			after := across(sites[i+2], rights[i+3], k&1, either, false)
			one := floats.Dot(across(sites[i+1], before, k>>1&1, 1, true), after)
			all := floats.Dot(across(sites[i+1], before, k>>1&1, either, true), after)
			rows[i][k] = Value(min(max(one/all, 0), 1))
		}
	}
	return rows
}

// sides contracts, up to scale, all that lies left and right of each bond, with the outputs
// summed out and the given input at each site.
func sides(model *mpo.MPO, input func(site int) int) (lefts, rights [][]float64) {
	length := model.Length()
	lefts, rights = make([][]float64, length+1), make([][]float64, length+1)
	lefts[0], rights[length] = []float64{1}, []float64{1}
	for l := range length {
		r := length - 1 - l
		lefts[l+1] = across(model.Sites[l], lefts[l], input(l), either, true)
		rights[r] = across(model.Sites[r], rights[r+1], input(r), either, false)
		gauge.Normalise(lefts[l+1])
		gauge.Normalise(rights[r])
	}
	return lefts, rights
}

// across multiplies a vector by a site's matrix W[output, input], from the left or from the right.
func across(site mpo.Site, vector []float64, input, output int, rightward bool) []float64 {
	result := make([]float64, map[bool]int{true: site.Right, false: site.Left}[rightward])
	for label := range 4 {
		if input != either && input != label%2 || output != either && output != label/2 {
			continue
		}
		for a := range site.Left {
			if row := site.Data[site.Index(a, label/2, label%2, 0):][:site.Right]; rightward {
				floats.AddScaled(result, vector[a], row)
			} else {
				result[a] += floats.Dot(row, vector)
			}
		}
	}
	return result
}
