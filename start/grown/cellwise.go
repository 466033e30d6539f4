package grown

import (
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// cellwise is the model of bond 1 that counts how each output cell follows its own input cell.
// It stands in where the search overflows, as it does once its sites follow a few inputs for
// over a thousand cells: each such site doubles those inputs' rows.
func cellwise(data *dataset.Dataset) *mpo.MPO {
	const prior = 0.5 // added to every count
	model := mpo.New(mpo.FullBonds(data.Length(), 1))
	for sample := range data.Samples() {
		for pair, end := data.PairsOf(sample); pair < end; pair++ {
			for l, x := range data.Input(sample) {
				model.Sites[l].Data[2*data.Output(pair)[l]+x] += data.Frequency(pair)
			}
		}
	}
	for _, site := range model.Sites {
		for x := range 2 {
			zeros, ones := site.Data[x]+prior, site.Data[2+x]+prior
			site.Data[x], site.Data[2+x] = zeros/(zeros+ones), ones/(zeros+ones)
		}
	}
	return model
}
