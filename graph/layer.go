package graph

import (
	"encoding/binary"
	"fmt"
	"hash"
	"slices"
	"unsafe"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

// layer is a custom gorgonia operation on float64 values. Running it allocates nothing. In the
// backward pass its output holds leftovers, so it must set all that others read.
type layer struct {
	name  string
	shape tensor.Shape // of the output; empty for a scalar
	do    func(out []float64, in [][]float64)
	try   func(out []float64, in [][]float64) error // in place of do, if the layer can fail
	// derive returns the gradient nodes of the inputs. It is nil in the layers of the backward pass.
	derive func(inputs gorgonia.Nodes, output, gradient *gorgonia.Node) gorgonia.Nodes

	id     uint32
	types  []hm.Type
	in     [][]float64
	output gorgonia.Value
	owner  *builder
}

// builder adds layers to a graph. Its first error sticks, and later layers are nil.
type builder struct {
	layers uint32
	err    error
}

func (b *builder) apply(op layer, inputs ...*gorgonia.Node) *gorgonia.Node {
	if b.err != nil {
		return nil
	}
	op.owner, op.in = b, make([][]float64, len(inputs))
	for _, input := range inputs {
		op.types = append(op.types, input.Type())
	}
	if len(op.shape) == 0 {
		op.types = append(op.types, gorgonia.Float64)
	} else {
		op.types = append(op.types, gorgonia.TensorType{Dims: len(op.shape), Of: gorgonia.Float64})
	}
	// Gorgonia merges nodes by a 32-bit hash. Should it hand back another layer's node, try another id.
	for {
		b.layers++
		op.id = b.layers
		node, err := gorgonia.ApplyOp(&op, inputs...)
		if b.err = err; err != nil || node.Op() == &op {
			return node
		}
	}
}

// split adds the layers that cut a vector into pieces with the shapes of the given nodes.
func (b *builder) split(all *gorgonia.Node, like gorgonia.Nodes) (pieces gorgonia.Nodes) {
	end := 0
	for _, node := range like {
		first := end
		end += node.Shape().TotalSize()
		pieces = append(pieces, b.apply(layer{name: "piece", shape: node.Shape(), do: func(out []float64, in [][]float64) { copy(out, in[0][first:]) }}, all))
	}
	return pieces
}

// valueOver returns a value for the output, in the given memory or in its own.
func (l *layer) valueOver(memory []float64) gorgonia.Value {
	if len(l.shape) == 0 {
		return gorgonia.NewF64(0)
	}
	size := l.shape.TotalSize()
	if memory == nil {
		memory = kernel.Aligned(size)
	}
	return tensor.New(tensor.WithShape(l.shape...), tensor.WithBacking(memory[:size]))
}

func (l *layer) Arity() int { return len(l.in) }

func (l *layer) Type() hm.Type { return hm.NewFnType(l.types...) }

func (l *layer) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) { return l.shape.Clone(), nil }

// Do serves gorgonia's own machines. A program calls run, with outputs of its own.
func (l *layer) Do(inputs ...gorgonia.Value) (gorgonia.Value, error) {
	if l.output == nil {
		l.output = l.valueOver(nil)
	}
	return l.output, l.run(l.output, inputs)
}

func (l *layer) run(output gorgonia.Value, inputs []gorgonia.Value) error {
	for i, input := range inputs {
		if l.in[i] = numbers(input); l.in[i] == nil {
			return fmt.Errorf("%s: input %d is a %T, not of float64", l.name, i, input)
		}
	}
	if l.try != nil {
		return l.try(numbers(output), l.in)
	}
	l.do(numbers(output), l.in)
	return nil
}

func (l *layer) ReturnsPtr() bool     { return false }
func (l *layer) CallsExtern() bool    { return false }
func (l *layer) OverwritesInput() int { return -1 }
func (l *layer) Hashcode() uint32     { return l.id }
func (l *layer) String() string       { return l.name }

func (l *layer) WriteHash(h hash.Hash) {
	h.Write(binary.LittleEndian.AppendUint32([]byte(l.name), l.id))
}

// DiffWRT claims every input, so that a second derivative reaches SymDiff and its error.
func (l *layer) DiffWRT(inputs int) []bool { return slices.Repeat([]bool{true}, inputs) }

const firstDerivativesOnly = "the graph gives first derivatives only: for a second, take finite differences of the gradient"

func (l *layer) SymDiff(inputs gorgonia.Nodes, output, gradient *gorgonia.Node) (gorgonia.Nodes, error) {
	if l.derive == nil {
		return nil, fmt.Errorf("%s has no derivative: %s", l.name, firstDerivativesOnly)
	}
	gradients := l.derive(inputs, output, gradient)
	return gradients, l.owner.err
}

// numbers returns a value's memory, or nil unless it holds float64.
func numbers(value gorgonia.Value) []float64 {
	switch v := value.(type) {
	case *gorgonia.F64:
		return unsafe.Slice((*float64)(v), 1)
	case *tensor.Dense:
		if v.Dtype() == tensor.Float64 {
			return v.Float64s()
		}
	}
	return nil
}
