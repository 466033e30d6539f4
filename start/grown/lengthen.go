package grown

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/pca-ad/pca-ad/pca/mpo"
)

// A bond's states are told apart by what they predict for the next few cells and, for the sake
// of rings, the last few. At least two cells must lie between those.
const (
	repeatedSite = 8
	nextCells    = 8
	lastCells    = 3
)

// lengthen repeats an inner site of a model of excerptLength cells. The bonds on either side of
// that site hold the same states in different bases, so each copy ends with the change of basis
// that keeps their predictions. It returns nil if there is none.
func lengthen(short *mpo.MPO, length int) (*mpo.MPO, error) {
	short, err := short.Compress(exactCutoff, mpo.MaxBond)
	if err != nil {
		return nil, err
	}
	before, after := predictions(short, repeatedSite), predictions(short, repeatedSite+1)
	var change, entries mat.Dense
	if change.Solve(overlap(before, before), overlap(before, after)) != nil {
		return nil, nil
	}
	site := short.Sites[repeatedSite]
	entries.Mul(mat.NewDense(4*site.Left, site.Right, site.Data), change.T())
	copies := slices.Repeat([]mpo.Site{{Left: site.Left, Right: site.Left, Data: entries.RawMatrix().Data}}, length-short.Length())
	long := &mpo.MPO{Sites: slices.Insert(short.Sites, repeatedSite, copies...)}
	return long.Compress(exactCutoff, mpo.MaxBond)
}

// predictions returns the next and the last sites from a bond on. Those between are summed over
// outputs, averaged over inputs, and folded into their right neighbour.
func predictions(model *mpo.MPO, bond int) []mpo.Site {
	last := slices.Clone(model.Sites[model.Length()-lastCells:])
	for _, site := range slices.Backward(model.Sites[bond+nextCells : model.Length()-lastCells]) {
		mean := mat.NewDense(site.Left, site.Right, nil)
		for label := range 4 {
			mean.Add(mean, labelMatrix(site, label))
		}
		mean.Scale(0.5, mean)
		var folded mat.Dense
		folded.Mul(mean, mat.NewDense(last[0].Left, 4*last[0].Right, last[0].Data))
		last[0] = mpo.Site{Left: site.Left, Right: last[0].Right, Data: folded.RawMatrix().Data}
	}
	return slices.Concat(model.Sites[bond:bond+nextCells], last)
}

// overlap contracts two chains over all their labels, and leaves their left bonds open.
func overlap(a, b []mpo.Site) *mat.Dense {
	right := mat.NewDense(1, 1, []float64{1})
	for l := range slices.Backward(a) {
		sum := mat.NewDense(a[l].Left, b[l].Left, nil)
		for label := range 4 {
			var term mat.Dense
			term.Product(labelMatrix(a[l], label), right, labelMatrix(b[l], label).T())
			sum.Add(sum, &term)
		}
		right = sum
	}
	return right
}

func labelMatrix(site mpo.Site, label int) mat.Matrix {
	return mat.NewDense(site.Left, 4*site.Right, site.Data).Slice(0, site.Left, label*site.Right, (label+1)*site.Right)
}
