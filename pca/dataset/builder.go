package dataset

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/pca/automaton"
)

// Builder counts observed pairs. Its memory grows with the distinct pairs only.
// The zero value is ready to use.
type Builder struct {
	length  int
	places  map[string]int // the input's cells, then the output's -> index into weights
	weights []float64
	key     []byte
	order   order // kept only by Read
}

// Add records that the output followed the input, with a count or a frequency as its weight.
// Repeated pairs add up. The rows are copied.
func (b *Builder) Add(input, output automaton.Row, weight float64) error {
	length := b.length
	if length == 0 {
		length = len(input)
	}
	switch {
	case length < 1 || length > automaton.MaxLength:
		return fmt.Errorf("a row has %d cells: the limits are 1 and %d", length, automaton.MaxLength)
	case len(input) != length:
		return fmt.Errorf("the input has %d cells, and earlier rows have %d", len(input), length)
	case len(output) != length:
		return fmt.Errorf("the output has %d cells, and its input has %d", len(output), length)
	case !(weight >= 0) || math.IsInf(weight, 1):
		return fmt.Errorf("the weight is %v: it must be a finite number, 0 or more", weight)
	}
	b.key = append(append(b.key[:0], input...), output...)
	if place, seen := b.places[string(b.key)]; seen {
		b.weights[place] += weight
		return nil
	}
	if top := slices.Max(b.key); top > 1 {
		return fmt.Errorf("a cell holds %d: cells are 0 or 1", top)
	}
	if b.length = length; weight == 0 {
		return nil
	}
	if b.places == nil {
		b.places = map[string]int{}
	}
	b.places[string(b.key)] = len(b.weights)
	b.weights = append(b.weights, weight)
	return nil
}

// Dataset returns the pairs added so far, with each input's weights normalised.
func (b *Builder) Dataset() (*Dataset, error) {
	if len(b.weights) == 0 {
		return nil, errors.New("the data holds no pair with a weight above 0")
	}
	data, total := empty(b.length, 0), 0.0
	keys, pairs := slices.Sorted(maps.Keys(b.places)), make([]int, len(b.weights))
	for i, key := range keys {
		place := b.places[key]
		weight := b.weights[place]
		pairs[place] = i
		if total += weight; math.IsInf(total, 1) {
			return nil, errors.New("the weights are too large to add up")
		}
		data.addOutput(automaton.Row(key[b.length:]), weight)
		if i+1 == len(keys) || keys[i+1][:b.length] != key[:b.length] {
			data.closeInput(automaton.Row(key[:b.length]))
		}
	}
	data.runs = b.order.inPairs(pairs)
	return data, nil
}
