// Command custom-start is pca-ad with one more start: the positive start, tilted at each site
// towards the outputs that the data shows for that cell's own input.
package main

import (
	"context"

	"github.com/pca-ad/pca-ad/cmd/pca-ad/cli"
	"github.com/pca-ad/pca-ad/start"
)

func tilted(_ context.Context, r start.Request) (start.Result, error) {
	model := start.Positive(r.Data.Length(), r.Bond, r.Seed)
	for l, site := range model.Sites {
		counts := [2][2]float64{{1, 1}, {1, 1}} // by input bit, then output bit
		for sample := range r.Data.Samples() {
			for pair, end := r.Data.PairsOf(sample); pair < end; pair++ {
				counts[r.Data.Input(sample)[l]][r.Data.Output(pair)[l]] += r.Data.Frequency(pair)
			}
		}
		for i := range site.Data { // indexed (left bond, output, input, right bond)
			y, x := i/site.Right/2%2, i/site.Right%2
			site.Data[i] *= 2 * counts[x][y] / (counts[x][0] + counts[x][1])
		}
	}
	return start.Result{Model: model}, nil
}

func init() {
	start.Register(start.Definition{Name: "custom", Summary: "positive, tilted by each cell's counts", New: tilted, Positive: true})
}

func main() { cli.Main() }
