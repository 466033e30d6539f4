package mpo

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/pca-ad/pca-ad/pca/automaton"
)

// blockSize is the number of inputs that are zipped together.
const blockSize = 128

// Sampler is the paper's zipper: it draws an output cell by cell. A learned model can have
// negative weights and totals other than 1, so each cell's chance is normalised and clipped to
// [0, 1]. A Sampler holds a copy of the model, and is not safe for concurrent use.
type Sampler struct {
	zipper *zipper
	length int
}

// NewSampler prepares a model for sampling.
func NewSampler(m *MPO) *Sampler { return &Sampler{newZipper(m), m.Length()} }

// Sample draws one output for each input. The output is nil where the model gives the input
// no weight.
func (s *Sampler) Sample(inputs []automaton.Row, rng *rand.Rand) ([]automaton.Row, error) {
	if err := s.check(inputs...); err != nil {
		return nil, err
	}
	outputs, cells := make([]automaton.Row, len(inputs)), make(automaton.Row, len(inputs)*s.length)
	for i := range outputs {
		outputs[i] = cells[i*s.length : (i+1)*s.length : (i+1)*s.length]
	}
	s.walk(inputs, func(i, site int, chances [2]float64) uint8 {
		if chances == [2]float64{} {
			outputs[i] = nil
		}
		if rng.Float64() >= chances[1] || outputs[i] == nil {
			return 0
		}
		outputs[i][site] = 1
		return 1
	})
	return outputs, nil
}

// LogProbabilities returns the natural logarithm of the chance that Sample draws outputs[i]
// from inputs[i].
func (s *Sampler) LogProbabilities(inputs, outputs []automaton.Row) ([]float64, error) {
	return s.FlooredLogProbabilities(inputs, outputs, 0)
}

// FlooredLogProbabilities is LogProbabilities with each cell's chance raised to at least the floor.
func (s *Sampler) FlooredLogProbabilities(inputs, outputs []automaton.Row, floor float64) ([]float64, error) {
	if len(inputs) != len(outputs) {
		return nil, fmt.Errorf("there are %d inputs and %d outputs", len(inputs), len(outputs))
	}
	for _, rows := range [][]automaton.Row{inputs, outputs} {
		if err := s.check(rows...); err != nil {
			return nil, err
		}
	}
	logs, products := make([]float64, len(inputs)), make([]float64, len(inputs))
	s.walk(inputs, func(i, site int, chances [2]float64) uint8 {
		if site == 0 {
			products[i] = 1
		}
		cell := outputs[i][site] & 1
		if products[i] *= max(chances[cell], floor); products[i] < 1e-100 || site == s.length-1 {
			logs[i], products[i] = logs[i]+math.Log(products[i]), 1
		}
		return cell
	})
	return logs, nil
}

// walk zips every input from left to right, letting choose fix each output cell.
func (s *Sampler) walk(inputs []automaton.Row, choose func(i, site int, chances [2]float64) uint8) {
	for first := 0; first < len(inputs); first += blockSize {
		block := inputs[first:min(first+blockSize, len(inputs))]
		prefixes := make([]int32, len(block))
		s.zipper.begin(block)
		for site := range s.length {
			s.zipper.extend(site, block, prefixes)
			for i := range block {
				prefixes[i] = int32(2*i) + int32(choose(first+i, site, s.zipper.chances(site, i, i)))
			}
		}
	}
}

func (s *Sampler) check(rows ...automaton.Row) error {
	for _, row := range rows {
		if len(row) != s.length {
			return fmt.Errorf("the row has %d cells, and the model has %d", len(row), s.length)
		}
	}
	return nil
}
