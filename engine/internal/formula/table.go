package formula

import (
	"encoding/binary"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// keptNodes is how many parts of earlier formulas are remembered, at about 500 bytes each.
const keptNodes = 2048

// A Table makes nodes, one for each shape. The zero Table is empty.
type Table struct {
	byShape map[Shape]*Node
	// operandKeys numbers the pairs of Stay and Goal.
	operandKeys map[[2]*Node]int
	paths       map[string]*LTL
	// lastID is the last number given to a node, a path or a pair. None is used twice.
	lastID int
	// kept is how many nodes the last Trim left.
	kept int
}

// Len is the number of nodes.
func (t *Table) Len() int { return len(t.byShape) }

// intern returns the node for a shape. If it is new, complete fills in the rest.
func (t *Table) intern(s Shape, args []*Node, complete func(*Node)) *Node {
	var ids []byte
	for _, arg := range args {
		ids = binary.AppendUvarint(ids, uint64(arg.ID))
	}
	s.argIDs = string(ids)
	if n := t.byShape[s]; n != nil {
		return n
	}
	t.lastID++
	n := &Node{Shape: s, ID: t.lastID, Args: args, Open: interval.All, Uniform: len(args) > 0}
	if s.Truth {
		n.Open = interval.Unit
	}
	for _, arg := range args {
		n.Operators = min(n.Operators+arg.Operators, 2)
		n.Uniform = n.Uniform && arg.Uniform
	}
	complete(n)
	if t.byShape == nil {
		t.byShape = map[Shape]*Node{}
	}
	t.byShape[s] = n
	return n
}

// OperandKey returns a number, never 0, that is equal for operators whose paths
// end in the same states.
func (t *Table) OperandKey(o *Operator) int {
	pair := [2]*Node{o.Stay, o.Goal}
	if t.operandKeys == nil {
		t.operandKeys = map[[2]*Node]int{}
	}
	if t.operandKeys[pair] == 0 {
		t.lastID++
		t.operandKeys[pair] = t.lastID
	}
	return t.operandKeys[pair]
}

// Trim keeps a long series of formulas from piling up outside the budget. Once
// there are many nodes, it drops all but the operands of the operators in use.
func (t *Table) Trim(inUse func() []Operator) {
	if t.Len() <= t.kept+keptNodes {
		return
	}
	oldKeys := t.operandKeys
	*t = Table{byShape: map[Shape]*Node{}, operandKeys: map[[2]*Node]int{}, lastID: t.lastID}
	for _, o := range inUse() {
		t.restore(&o, oldKeys)
	}
	t.kept = t.Len()
}

func (t *Table) restore(o *Operator, oldKeys map[[2]*Node]int) {
	pair := [2]*Node{o.Stay, o.Goal}
	if oldKeys[pair] != 0 {
		t.operandKeys[pair] = oldKeys[pair]
	}
	for pending := []*Node{o.Stay, o.Goal, o.Then, o.Share}; len(pending) > 0; pending = pending[1:] {
		n := pending[0]
		if n != nil && t.byShape[n.Shape] == nil {
			t.byShape[n.Shape] = n
			t.restore(&n.Operator, oldKeys)
			pending = append(pending, n.Args...)
		}
	}
}
