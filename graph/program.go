package graph

import (
	"fmt"
	"iter"
	"slices"

	"gorgonia.org/gorgonia"
)

// program runs a graph's operations in order. Gorgonia's tape machine gives the same numbers,
// but it allocates at every node and changes threads at every run (BenchmarkTapeMachine), and
// it lets stock operations overwrite their operands.
type program struct {
	steps   []step
	values  []gorgonia.Value // of the steps
	wanted  []int
	ends    []int // ends[i] steps give the first i outputs
	outputs []gorgonia.Value
}

type step struct {
	node     *gorgonia.Node
	layer    *layer // its operation, unless that is a stock one
	children []int
	inputs   []gorgonia.Value
}

// compile lists the nodes on which the outputs depend, children first.
func compile(outputs gorgonia.Nodes) *program {
	p, places := &program{ends: []int{0}}, map[*gorgonia.Node]int{}
	expression := outputs[0].Graph()
	var visit func(node *gorgonia.Node) int
	visit = func(node *gorgonia.Node) int {
		if place, seen := places[node]; seen {
			return place
		}
		next := step{node: node}
		next.layer, _ = node.Op().(*layer)
		if node.Op() != nil && node.Op().Arity() != 0 {
			for children := expression.From(node.ID()); children.Next(); {
				next.children = append(next.children, visit(children.Node().(*gorgonia.Node)))
			}
		}
		next.inputs = make([]gorgonia.Value, len(next.children))
		places[node], p.steps = len(p.steps), append(p.steps, next)
		return places[node]
	}
	for _, output := range outputs {
		p.wanted = append(p.wanted, visit(output))
		p.ends = append(p.ends, len(p.steps))
	}
	p.values, p.outputs = make([]gorgonia.Value, len(p.steps)), make([]gorgonia.Value, len(outputs))
	return p
}

// run returns the outputs from first to end-1. Those before first have been run already.
func (p *program) run(first, end int) (outputs []gorgonia.Value, err error) {
	for i := p.ends[first]; i < p.ends[end]; i++ {
		step := &p.steps[i]
		if step.node.Op() == nil {
			if p.values[i] = step.node.Value(); p.values[i] == nil {
				return nil, fmt.Errorf("the node %s has no value", step.node.Name())
			}
			continue
		}
		for j, child := range step.children {
			step.inputs[j] = p.values[child]
		}
		value, err := step.do(p.values[i])
		if err != nil {
			return nil, explain(fmt.Errorf("running %s: %w", step.node.Name(), err), step.node.Graph())
		}
		p.values[i] = value
	}
	for i := first; i < end; i++ {
		p.outputs[i] = p.values[p.wanted[i]]
	}
	return p.outputs[first:end], nil
}

// do runs a step. A layer writes to the value that reserve gave it.
func (s *step) do(reserved gorgonia.Value) (value gorgonia.Value, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	if s.layer != nil {
		return reserved, s.layer.run(reserved, s.inputs)
	}
	return s.node.Op().Do(s.inputs...)
}

func (p *program) reads(node *gorgonia.Node) bool {
	return slices.ContainsFunc(p.steps, func(s step) bool { return s.node == node })
}

// structure lists every step's children, so that two programs with the same list are wired alike.
func (p *program) structure() (list []int) {
	for _, step := range p.steps {
		list = append(append(list, len(step.children)), step.children...)
	}
	return list
}

// leaves yields the nodes without children, each with its number of paths to the last step, up to 2.
func (p *program) leaves() iter.Seq2[*gorgonia.Node, int] {
	return func(yield func(*gorgonia.Node, int) bool) {
		paths := make([]int, len(p.steps))
		paths[len(paths)-1] = 1
		for i, step := range slices.Backward(p.steps) {
			for _, child := range step.children {
				paths[child] = min(paths[child]+paths[i], 2)
			}
			if len(step.children) == 0 && !yield(step.node, paths[i]) {
				return
			}
		}
	}
}
