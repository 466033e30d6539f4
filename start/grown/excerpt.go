package grown

import (
	"slices"

	"github.com/pca-ad/pca-ad/pca/dataset"
)

// excerptLength is the number of cells on which windows are tried.
const excerptLength = 24

// bestByExcerpt chooses the window on the first cells of a long row, and fits the whole row with
// it, unless repeating one site explains the row.
func (s *search) bestByExcerpt(training *dataset.Dataset, judge *judge, ring bool) (candidate, error) {
	if repeated, err := s.byRepetition(training, judge, ring); repeated.model != nil || err != nil {
		return repeated, err
	}
	shortTraining, err := excerpt(training, ring)
	if err != nil {
		return candidate{}, err
	}
	shortHeldOut, err := excerpt(judge.data, ring)
	if err != nil {
		return candidate{}, err
	}
	pilot, err := s.bestWindow(shortTraining, newJudge(shortHeldOut), ring)
	if err != nil {
		return candidate{}, err
	}
	// A rare state may not show in the excerpt, so the next wider window gets its chance too.
	wider := pilot.window
	wider.look = min(wider.look+1, slices.Max(looks))
	return s.best(training, judge, slices.Compact([]window{pilot.window, wider}), slices.Max(pilot.model.Bonds())+spareBonds)
}

// excerpt keeps the first cells of every row, and on a ring the last two. The outputs beside the
// cut depend on inputs that are gone, so they are set to 0.
func excerpt(data *dataset.Dataset, ring bool) (*dataset.Dataset, error) {
	head, tail := excerptLength, data.Length()
	if ring {
		head, tail = head-2, tail-2
	}
	var short dataset.Builder
	for sample := range data.Samples() {
		input := slices.Concat(data.Input(sample)[:head], data.Input(sample)[tail:])
		for pair, end := data.PairsOf(sample); pair < end; pair++ {
			output := slices.Concat(data.Output(pair)[:head], data.Output(pair)[tail:])
			clear(output[head-1 : min(head+1, excerptLength)])
			if err := short.Add(input, output, data.Frequency(pair)); err != nil {
				return nil, err
			}
		}
	}
	return short.Dataset()
}
