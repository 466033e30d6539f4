package graph

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"gorgonia.org/gorgonia"
)

// blueprint adds a loss to an empty graph, and returns it with the nodes to differentiate it by.
// It begins the names of those with the prefix.
type blueprint func(expression *gorgonia.ExprGraph, prefix string) (loss *gorgonia.Node, by gorgonia.Nodes, err error)

// building guards gorgonia's package-level constants, which it writes while it builds a graph.
var building sync.Mutex

// build returns the loss, and then its gradients if they are wanted.
func (b blueprint) build(expression *gorgonia.ExprGraph, prefix string, gradient bool) (outputs gorgonia.Nodes, err error) {
	building.Lock()
	defer building.Unlock()
	doing := "building the loss"
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			outputs, err = nil, fmt.Errorf("%s: %w", doing, explain(err, expression))
		}
	}()
	loss, by, err := b(expression, prefix)
	if err != nil || !gradient {
		return gorgonia.Nodes{loss}, err
	}
	if slices.ContainsFunc(by, func(node *gorgonia.Node) bool { return node.Deriv() != nil }) {
		return nil, errors.New("it calls gorgonia.Grad, and " + firstDerivativesOnly)
	}
	doing = "differentiating the loss"
	gradients, err := gorgonia.Grad(loss, by...)
	return append(gorgonia.Nodes{loss}, gradients...), err
}

// explain names the operation that gorgonia's own errors do not.
func explain(err error, expression *gorgonia.ExprGraph) error {
	for _, node := range expression.AllNodes() {
		if node.Op() != nil && strings.HasPrefix(node.Op().String(), "Tensordot") {
			cause, _, _ := strings.Cut(err.Error(), "\n")
			return fmt.Errorf("gorgonia's Tensordot fails for many choices of axes: use Reshape and Mul, or HadamardProd and Sum, instead (%.200s)", cause)
		}
	}
	return err
}

// checkScalar checks what a user's function returned.
func checkScalar(node *gorgonia.Node, err error, expression *gorgonia.ExprGraph, what string) error {
	if err == nil && (node == nil || !node.IsScalar() || node.Graph() != nil && node.Graph() != expression) {
		return fmt.Errorf("%s must be a scalar node, made from the nodes that it was given", what)
	}
	return err
}

// mostBuilds bounds the search for a graph in which nothing is merged by accident.
const mostBuilds = 12

// buildStock builds a graph that holds stock operations, and sees to it that it is the one that
// the blueprint meant.
//
// Gorgonia takes two nodes for one if they have the same operation, shape and 32-bit hash, which
// happens by chance in a large graph. The hashes follow from the inputs' names, so the graph is
// built under other names until two have the same structure.
func buildStock(b blueprint, gradient bool) (gorgonia.Nodes, error) {
	var seen [][]int
	for i := range mostBuilds {
		prefix := fmt.Sprint(i, "_")
		if i == 1 {
			prefix = "" // this one is nearly always kept
		}
		outputs, err := b.build(gorgonia.NewGraph(), prefix, gradient)
		if err == nil && i == 0 {
			err = checkLookalikes(b, outputs[0])
		}
		if err != nil {
			return nil, err
		}
		structure := compile(outputs).structure()
		if slices.ContainsFunc(seen, func(other []int) bool { return slices.Equal(other, structure) }) {
			return outputs, nil
		}
		// A blueprint that ranges over a map varies by itself, but then never in size.
		seen = append(seen, structure)
		if len(seen) == mostBuilds && !slices.ContainsFunc(seen, func(other []int) bool { return len(other) != len(structure) }) {
			return outputs, nil
		}
	}
	return nil, errors.New("the loss has so many nodes that gorgonia confuses some by their hashes, or it is built differently each time")
}
