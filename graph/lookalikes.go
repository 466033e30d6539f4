package graph

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"gorgonia.org/gorgonia"
)

const namingAdvice = `give each its own name, as in gorgonia.NodeFromAny(node.Graph(), value, gorgonia.WithName("mask_1"))`

// checkLookalikes refuses a loss in which gorgonia has taken two of the user's values for one.
// It merges inputs that have no name, and constants that have one name or that print alike, as
// large tensors do.
func checkLookalikes(b blueprint, loss *gorgonia.Node) error {
	var constants gorgonia.Nodes
	// What has been merged is reached along several paths.
	for node, paths := range compile(gorgonia.Nodes{loss}).leaves() {
		switch {
		case paths < 2:
		case node.Op() == nil && node.Name() == unnamed:
			return fmt.Errorf("gorgonia takes all input nodes of shape %v that have no name for one: %s", node.Shape(), namingAdvice)
		case node.Op() != nil && node.Value() != nil && node.Name() != fmt.Sprint(node.Value().Data()):
			constants = append(constants, node)
		}
	}
	if len(constants) == 0 {
		return nil
	}
	all, err := unmerged(b, constants)
	first := map[any]*gorgonia.Node{} // by name, and by hash
	for _, node := range all {
		for _, key := range []any{node.Name(), node.Hashcode()} {
			if other := first[key]; other == nil {
				first[key] = node
			} else if !sameValue(node.Value(), other.Value()) {
				return fmt.Errorf("gorgonia takes two constants of shape %v for one, because they print alike or share a name: %s", node.Shape(), namingAdvice)
			}
		}
	}
	return err
}

// unnamed is what gorgonia calls an input node that has no name.
var unnamed = gorgonia.NewScalar(gorgonia.NewGraph(), gorgonia.Float64).Name()

func sameValue(a, b gorgonia.Value) bool {
	return a.Shape().Eq(b.Shape()) && (a == b || reflect.DeepEqual(a.Data(), b.Data()))
}

// unmerged builds the loss again, and returns every constant that it uses.
//
// A merged constant leaves no trace in a graph, and gorgonia has no way to turn merging off. So
// this graph begins with a decoy for each suspect, which has its hash. Gorgonia compares every
// newcomer with the decoy first, and the decoy takes that moment to remove the constants that
// came before from the graph's private list of nodes with that hash.
func unmerged(b blueprint, suspects gorgonia.Nodes) (constants gorgonia.Nodes, err error) {
	expression := gorgonia.NewGraph()
	field := reflect.ValueOf(expression).Elem().FieldByName("evac")
	if !field.IsValid() || field.Type() != reflect.TypeFor[map[uint32]gorgonia.Nodes]() {
		return nil, errors.New("this version of gorgonia may take large constants for one: " + namingAdvice)
	}
	colliding := *(*map[uint32]gorgonia.Nodes)(field.Addr().UnsafePointer())
	for _, suspect := range suspects {
		hash := suspect.Hashcode()
		forget := func() {
			if list := colliding[hash]; len(list) > 1 {
				list[1], colliding[hash] = list[0], list[:1]
			}
		}
		gorgonia.NewUniqueNode(gorgonia.In(expression), gorgonia.WithOp(&decoy{suspect.Op(), forget}),
			gorgonia.WithType(suspect.Type()), gorgonia.WithShape(suspect.Shape()...))
	}
	_, err = b.build(expression, "", false)
	for _, node := range expression.AllNodes()[len(suspects):] {
		if node.Op() != nil && node.Value() != nil {
			constants = append(constants, node)
		}
	}
	return constants, err
}

// decoy is an operation that gives a node the same hash as another, but never compares equal to it.
type decoy struct {
	gorgonia.Op
	compared func()
}

func (d *decoy) Hashcode() uint32 {
	d.compared()
	return d.Op.Hashcode() ^ math.MaxUint32
}
