package grown

import (
	"bytes"
	"slices"

	"github.com/pca-ad/pca-ad/pca/dataset"
)

// splicedPairs is about the most pairs that are cut from long rows.
const splicedPairs = 20000

// byRepetition tries the idea that the same rules hold all along a long row. Every stretch of it
// is then an example, which is far more data than any one site has. The result has no model
// unless it predicts the held-out rows, as they are, perfectly.
func (s *search) byRepetition(training *dataset.Dataset, judge *judge, ring bool) (none candidate, err error) {
	short, err := splice(training, splicedPairs)
	if short == nil {
		return none, err
	}
	shortHeldOut, err := splice(judge.data, splicedPairs*heldOutShare)
	if shortHeldOut == nil {
		return none, err
	}
	shortJudge := newJudge(shortHeldOut)
	for look := 2; look <= slices.Max(looks); look++ {
		next := candidate{window: window{look: look, ring: ring}}
		if next.model, err = grow(s.ctx, short, next.window, s.bond, s.rng); err != nil {
			return none, err
		}
		if next.score = shortJudge.score(next.model); !shortJudge.perfect(next) {
			continue
		}
		if next.model, err = lengthen(next.model, training.Length()); next.model == nil {
			return none, err
		}
		if next.score = judge.score(next.model); judge.perfect(next) {
			return next, nil
		}
	}
	return none, nil
}

// splice makes short rows from the stretches whose input begins and ends with the same two cells
// as the whole row. Given the whole row's end outputs, such a stretch obeys the rules and the
// boundary, whatever they are. It returns nil if there are none.
func splice(data *dataset.Dataset, mostPairs int) (*dataset.Dataset, error) {
	var short dataset.Builder
	last, pairs := data.Length()-1, 0
	for offset := 0; offset+excerptLength <= data.Length() && pairs < mostPairs; offset++ {
		for sample := 0; sample < data.Samples() && pairs < mostPairs; sample++ {
			whole := data.Input(sample)
			input := whole[offset:][:excerptLength]
			if !bytes.HasPrefix(input, whole[:2]) || !bytes.HasSuffix(input, whole[last-1:]) {
				continue
			}
			for pair, end := data.PairsOf(sample); pair < end; pair++ {
				output := slices.Clone(data.Output(pair)[offset:][:excerptLength])
				output[0], output[excerptLength-1] = data.Output(pair)[0], data.Output(pair)[last]
				if err := short.Add(input, output, data.Frequency(pair)); err != nil {
					return nil, err
				}
				pairs++
			}
		}
	}
	if pairs == 0 {
		return nil, nil
	}
	return short.Dataset()
}
