package graph

import (
	"errors"
	"fmt"
	"math"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/pca-ad/pca-ad/internal/engine/network"
)

// Batch is what a registered loss is a function of. The vectors hold the batch's inputs, or their
// pairs, and nothing else. Only those that the loss reads are computed.
type Batch struct {
	// Weights holds W(y | x) for each pair, Frequencies holds f(y | x), and PairTotals the Totals
	// of the pair's input.
	Weights, Frequencies, PairTotals *gorgonia.Node
	// Totals holds each input's sum of W over all 2^L outputs, and Squares its sum of W squared.
	Totals, Squares *gorgonia.Node
	// Penalty is a scalar: the ridge times the mean of Squares over all 2^L inputs.
	Penalty *gorgonia.Node
	// Inputs is the number of inputs in the batch, and Length the number of cells in each.
	Inputs, Length int
}

// The quantities of a Batch that depend on the model.
const (
	weights = iota
	pairTotals
	totals
	squares
	penalty
	quantities
)

// mostHeads bounds the sizes of batch whose heads are kept.
const mostHeads = 256

// sources holds a number for each string: by pair, and twice by input, where the penalty's string is last.
type sources struct{ weights, totals, squares []float64 }

// head is a registered loss for one size of batch, as a small graph of its own. A node's shape is
// fixed, and padding a shorter batch would show in the user's sums.
type head struct {
	values      [quantities][]float64
	frequencies []float64
	reads       [quantities]bool
	program     *program // of the loss, and then of its gradient by each quantity that it reads
}

// heads runs the head that fits the strings as they stand.
type heads struct {
	build           func(Batch) (*gorgonia.Node, error)
	strings         *network.Strings
	length          int
	squared, summed bool // which chains there are
	bySize          map[[2]int]*head
}

func (h *heads) current() (_ *head, err error) {
	size := [2]int{h.strings.Samples, len(h.strings.Owners)}
	if h.bySize[size] == nil {
		if h.bySize == nil || len(h.bySize) == mostHeads {
			h.bySize = map[[2]int]*head{}
		}
		h.bySize[size], err = h.newHead(size[0], size[1])
	}
	return h.bySize[size], err
}

func (h *heads) newHead(inputs, pairs int) (*head, error) {
	made := &head{frequencies: make([]float64, pairs)}
	for q, size := range [quantities]int{pairs, pairs, inputs, inputs, 1} {
		made.values[q] = make([]float64, size)
	}
	var nodes [quantities]*gorgonia.Node
	outputs, err := buildStock(func(expression *gorgonia.ExprGraph, prefix string) (*gorgonia.Node, gorgonia.Nodes, error) {
		vector := func(name string, values []float64) *gorgonia.Node {
			return gorgonia.NodeFromAny(expression, tensor.New(tensor.WithShape(len(values)), tensor.WithBacking(values)), gorgonia.WithName(prefix+"batch_"+name))
		}
		for q, name := range [...]string{"weights", "pair_totals", "totals", "squares"} {
			nodes[q] = vector(name, made.values[q])
		}
		nodes[penalty] = gorgonia.NodeFromAny(expression, (*gorgonia.F64)(&made.values[penalty][0]), gorgonia.WithName(prefix+"batch_penalty"))
		loss, err := h.build(Batch{
			Weights: nodes[weights], Frequencies: vector("frequencies", made.frequencies), PairTotals: nodes[pairTotals],
			Totals: nodes[totals], Squares: nodes[squares], Penalty: nodes[penalty], Inputs: inputs, Length: h.length,
		})
		if err = checkScalar(loss, err, expression, "the loss"); err != nil {
			return nil, nil, err
		}
		var read gorgonia.Nodes
		forward := compile(gorgonia.Nodes{loss})
		for q, node := range nodes {
			if made.reads[q] = forward.reads(node); made.reads[q] {
				read = append(read, node)
			}
		}
		if len(read) == 0 {
			return nil, nil, errors.New("the loss does not depend on the model: it reads no node of the batch but Frequencies")
		}
		return loss, read, nil
	}, true)
	if err != nil {
		return nil, err
	}
	made.program = compile(outputs)
	return made, nil
}

// visit pairs each entry of a quantity with the string's number that it is a multiple of.
func (h *heads) visit(of *head, q int, s sources, pair func(entry int, source *float64, factor float64)) {
	switch inputs, list := h.strings.Samples, [...][]float64{s.weights, s.totals, s.totals, s.squares, s.squares}[q]; q {
	case pairTotals:
		for i, owner := range h.strings.Owners {
			pair(i, &list[owner], 1)
		}
	case penalty:
		if _, counts := h.strings.Trellises[network.Inputs].Strings(); len(counts) > inputs {
			pair(0, &list[inputs], counts[inputs]/float64(inputs))
		}
	default:
		for i := range of.values[q] {
			pair(i, &list[i], 1)
		}
	}
}

func (h *heads) value(s sources) (float64, error) {
	current, err := h.current()
	if err != nil {
		return math.NaN(), err
	}
	_, frequencies := h.strings.Trellises[network.Pairs].Strings()
	copy(current.frequencies, frequencies)
	for q, available := range [quantities]bool{true, h.summed, h.summed, h.squared, h.squared} {
		if current.reads[q] && !available {
			return math.NaN(), errors.New("the loss must read the same nodes at every size of batch")
		} else if current.reads[q] {
			h.visit(current, q, s, func(i int, source *float64, factor float64) { current.values[q][i] = factor * *source })
		}
	}
	outputs, err := current.program.run(0, 1)
	if err != nil {
		return math.NaN(), err
	}
	return numbers(outputs[0])[0], nil
}

// addGradient adds the gradient of the last value, times a factor, to s.
func (h *heads) addGradient(s sources, scale float64) error {
	current, _ := h.current() // value has made it
	outputs, err := current.program.run(1, len(current.program.wanted))
	for q := 0; q < quantities && err == nil; q++ {
		if !current.reads[q] {
			continue
		}
		slopes := numbers(outputs[0])
		if outputs = outputs[1:]; len(slopes) != len(current.values[q]) {
			return fmt.Errorf("gorgonia gave %d derivatives for a node of %d entries", len(slopes), len(current.values[q]))
		}
		h.visit(current, q, s, func(i int, source *float64, factor float64) { *source += scale * factor * slopes[i] })
	}
	return err
}
