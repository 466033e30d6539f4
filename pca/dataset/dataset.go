// Package dataset holds training data: distinct inputs, each with the outputs that followed
// it and their frequencies. Data is generated from an automaton or read from files.
package dataset

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/pca/automaton"
)

// Dataset is immutable, and so are the rows that it returns. Inputs are sorted, and so are
// each input's outputs, so the order of a file's lines never changes a result.
type Dataset struct {
	length  int
	inputs  []uint8   // samples x length
	outputs []uint8   // pairs x length
	first   []int     // input n owns pairs first[n] to first[n+1]-1
	weights []float64 // per pair, as counted or given
	shares  []float64 // per pair, summing to 1 over each input

	runs     [][]int
	windowed bool
}

func empty(length, samples int) *Dataset {
	return &Dataset{length: length, inputs: make([]uint8, 0, samples*length), first: make([]int, 1, samples+1)}
}

// Length is the number of cells in a row, L.
func (d *Dataset) Length() int { return d.length }

// Samples is the number of distinct inputs, N.
func (d *Dataset) Samples() int { return len(d.first) - 1 }

// Pairs is the number of distinct (input, output) pairs.
func (d *Dataset) Pairs() int { return len(d.weights) }

// Input returns the input of a sample.
func (d *Dataset) Input(sample int) automaton.Row { return d.row(d.inputs, sample) }

// PairsOf returns the range of a sample's pairs: first to end-1.
func (d *Dataset) PairsOf(sample int) (first, end int) { return d.first[sample], d.first[sample+1] }

// Output returns the output of a pair.
func (d *Dataset) Output(pair int) automaton.Row { return d.row(d.outputs, pair) }

// Frequency is f(y | x): the pair's share of its input's steps.
func (d *Dataset) Frequency(pair int) float64 { return d.shares[pair] }

// Weight is the pair's count, or its frequency as given, before normalisation.
func (d *Dataset) Weight(pair int) float64 { return d.weights[pair] }

func (d *Dataset) row(cells []uint8, i int) automaton.Row {
	return cells[i*d.length : (i+1)*d.length : (i+1)*d.length]
}

// addOutput appends a pair to the input that the next closeInput names.
func (d *Dataset) addOutput(output automaton.Row, weight float64) {
	d.outputs = append(d.outputs, output...)
	d.weights = append(d.weights, weight)
}

func (d *Dataset) closeInput(input automaton.Row) {
	weights := d.weights[len(d.shares):]
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	for _, weight := range weights {
		d.shares = append(d.shares, weight/total)
	}
	d.inputs = append(d.inputs, input...)
	d.first = append(d.first, len(d.weights))
}

// Split holds out a random share of the inputs, with all their outputs. Each part gets at
// least one input, so the data needs two; with one, heldOut is nil.
func (d *Dataset) Split(share float64, seed uint64) (training, heldOut *Dataset) {
	if d.Samples() < 2 {
		return d, nil
	}
	order := random.New(seed, "split").Perm(d.Samples())
	count := min(max(1, int(math.Round(share*float64(len(order))))), len(order)-1)
	return d.subset(order[count:]), d.subset(order[:count])
}

func (d *Dataset) subset(samples []int) *Dataset {
	slices.Sort(samples)
	part := empty(d.length, len(samples))
	part.windowed = d.windowed
	for _, sample := range samples {
		for pair, end := d.PairsOf(sample); pair < end; pair++ {
			part.addOutput(d.Output(pair), d.weights[pair])
		}
		part.closeInput(d.Input(sample))
	}
	return part
}

// Fingerprint is a digest of the rows and frequencies. Stored runs and checkpoints use it to
// recognise their data.
func (d *Dataset) Fingerprint() string {
	numbers := binary.LittleEndian.AppendUint64(nil, uint64(d.length))
	for _, first := range d.first {
		numbers = binary.LittleEndian.AppendUint64(numbers, uint64(first))
	}
	for _, share := range d.shares {
		numbers = binary.LittleEndian.AppendUint64(numbers, math.Float64bits(share))
	}
	digest := sha256.New()
	for _, part := range [][]byte{numbers, d.inputs, d.outputs} {
		digest.Write(part)
	}
	return hex.EncodeToString(digest.Sum(nil)[:16])
}
