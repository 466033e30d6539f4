package pooled

import (
	"math"
	"slices"

	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/law"
)

// mostImplied bounds the count that frequencies are taken to rest on.
const mostImplied = 1000

// sample is the data as pairs of rows, with weights that can be taken for counts.
type sample struct {
	inputs, outputs []automaton.Row
	weights         []float64
	runs            [][]int // the pairs in the order of time, where that is known
	counted         bool

	mirror *sample // made when it is first needed
	buffer []int
}

func newSample(data *dataset.Dataset) *sample {
	s := &sample{runs: data.Runs(), counted: true}
	var implied []float64
	for input := range data.Samples() {
		least := 1.0
		for pair, end := data.PairsOf(input); pair < end; pair++ {
			weight := data.Weight(pair)
			s.inputs, s.outputs, s.weights = append(s.inputs, data.Input(input)), append(s.outputs, data.Output(pair)), append(s.weights, weight)
			s.counted, least = s.counted && weight == math.Trunc(weight) && weight < 1e12, min(least, data.Frequency(pair))
		}
		implied = append(implied, 1/least)
	}
	// An output of frequency f took at least 1 / f steps to see. Windows hold each cell many times over.
	slices.Sort(implied)
	for pair := range s.weights {
		if !s.counted {
			s.weights[pair] = data.Frequency(pair) * min(implied[len(implied)/2], mostImplied)
		}
		if data.Windowed() {
			s.weights[pair] /= float64(max(data.Length()-2, 1))
		}
	}
	s.counted = s.counted && !data.Windowed()
	return s
}

func (s *sample) length() int { return len(s.inputs[0]) }

// oriented returns the sample as a view reads it.
func (s *sample) oriented(v view) *sample {
	if !v.mirrored {
		return s
	}
	if s.mirror == nil {
		s.mirror = &sample{weights: s.weights, runs: s.runs}
		for pair := range s.inputs {
			input, output := slices.Clone(s.inputs[pair]), slices.Clone(s.outputs[pair])
			slices.Reverse(input)
			slices.Reverse(output)
			s.mirror.inputs, s.mirror.outputs = append(s.mirror.inputs, input), append(s.mirror.outputs, output)
		}
	}
	return s.mirror
}

// view says which cells are read, and what their contexts hold.
type view struct {
	radius, memory int
	mirrored       bool
	margin         int      // the cells left out at each end
	seam           law.Seam // empty, unless the row is a ring
}

// inner is the view of the cells whose contexts lie within the row.
func inner(radius, memory int, mirrored bool) view {
	return view{radius: radius, memory: memory, mirrored: mirrored, margin: max(radius, memory)}
}

func (v view) contexts() int { return 1 << (2*v.radius + 1 + v.memory) }

// symbols returns 2 context + output for each cell of a pair that the view reads. The next call overwrites them.
func (s *sample) symbols(v view, pair int) []int {
	input, output := s.oriented(v).inputs[pair], s.oriented(v).outputs[pair]
	s.buffer = law.Neighbourhoods(s.buffer[:0], input, v.radius, v.seam != "")
	last, before, mask := len(input)-1, 0, 1<<v.memory-1
	switch v.seam {
	case law.Closed:
		before = int(2*output[last-1] + output[last])
	case law.InPlace:
		s.buffer[last] = s.buffer[last]&^1 | int(output[0])
		fallthrough
	case law.Old:
		before = int(input[last])
	}
	for site, cell := range output {
		before &= mask
		s.buffer[site], before = (before<<(2*v.radius+1)|s.buffer[site])<<1|int(cell), before<<1|int(cell)
	}
	return s.buffer[v.margin : len(input)-v.margin]
}

func (s *sample) count(v view) law.Counts {
	counts := make(law.Counts, v.contexts())
	for pair, weight := range s.weights {
		for _, symbol := range s.symbols(v, pair) {
			counts[symbol>>1][symbol&1] += weight
		}
	}
	return counts
}

// stride is the step between pairs that leaves at most so many cells.
func (s *sample) stride(pairs, cells int) int { return 1 + pairs*s.length()/(cells+1) }
