// Package expr holds typed expressions over packed states. It folds them as
// they are built, encloses their values in intervals, and compiles them to
// operations on words.
//
// A double means its exact value. Floats compute it where they provably lose only
// a few roundings; elsewhere it is put over one denominator, or computed in the
// numbers of package number.
//
// A compiled expression that goes wrong (an overflow, say) calls [syntax.Fail],
// so the usual case pays nothing for errors.
package expr

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// The operations of a Node are the functions of pctl, and these leaves.
// Implies, NotEqual, Greater and GreaterEq are rewritten as they are built.
const (
	opConst   pctl.Op = -1 - iota // the value is Range.Lo
	opVar                         // an int variable
	opWithin                      // whether Var lies in [from, to]; a bool variable is this too
	opUnknown                     // a constant without a value
	opOpaque                      // a truth that Go code decides
)

// A Node is an expression. Nodes are shared, so a formula is never copied.
type Node struct {
	Op   pctl.Op
	Args []*Node
	Var  *Var
	Pos  lang.Position
	// Range encloses the value in every state where it has one.
	Range Interval
	Type  syntax.Type
	// Varies says that it reads the state; Fallible, that evaluating it may fail.
	Varies, Fallible bool

	from, to     int32
	size, height int32 // as a tree
	hash         uint64
	accuracy     accuracy
	// exact is the value of a constant that no float holds. Range is then the nearest float.
	exact *number.Real

	code code
}

// Constant returns the node's value, if that is known and the same in all states.
func (n *Node) Constant() (value float64, ok bool) { return n.Range.Lo, n.Op == opConst }

// Exact returns the value of a node that is Constant, without rounding.
func (n *Node) Exact() number.Real {
	if n.exact != nil {
		return *n.exact
	}
	return number.FromFloat(n.Range.Lo)
}

// neighbours returns the whole numbers next to a constant.
func (n *Node) neighbours() (floor, ceil float64) {
	return n.Exact().Floor().Float(), n.Exact().Ceil().Float()
}

// enclosure is Range, widened for a constant that it only comes close to.
func (n *Node) enclosure() Interval {
	if n.exact != nil {
		return n.Range.rounded()
	}
	return n.Range
}

// Is reports whether the node is the given constant truth.
func (n *Node) Is(truth bool) bool { return n.Op == opConst && (n.Range.Lo != 0) == truth }

// variable returns the variable whose value n is, or nil.
func (n *Node) variable() *Var {
	if n.Op == opVar || n.Op == opWithin && n.Var.Type == n.Type && n.from == 1 {
		return n.Var
	}
	return nil
}

// function returns what the node applies to its operands.
func (n *Node) function() function { return function{op: n.Op, typ: n.Type, pos: &n.Pos} }

// Hash is equal for nodes that are Same.
func (n *Node) Hash() uint64 { return n.hash }

// Same reports whether two nodes are the same expression.
func Same(a, b *Node) bool {
	if a == b {
		return true
	}
	return a.hash == b.hash && a.Op == b.Op && a.Op != opOpaque && a.Type == b.Type &&
		a.Var == b.Var && a.from == b.from && a.to == b.to &&
		math.Float64bits(a.Range.Lo) == math.Float64bits(b.Range.Lo) &&
		(a.exact == b.exact || number.Compare(a.Exact(), b.Exact()) == 0) && slices.EqualFunc(a.Args, b.Args, Same)
}

// Implies reports whether n visibly holds only where condition does.
func (n *Node) Implies(condition *Node) bool {
	switch n.Op {
	case pctl.And:
		return slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.Implies(condition) })
	case pctl.Or:
		return !slices.ContainsFunc(n.Args, func(arg *Node) bool { return !arg.Implies(condition) })
	}
	return n == condition
}

// Reads calls visit with each mention of a variable. It gives up, and returns
// false, as soon as visit does or *effort, which counts nodes, runs out.
func (n *Node) Reads(effort *int, visit func(*Var) bool) bool {
	if *effort--; *effort < 0 || n.Var != nil && !visit(n.Var) {
		return false
	}
	for _, arg := range n.Args {
		if arg.Varies && !arg.Reads(effort, visit) {
			return false
		}
	}
	return true
}

func (n *Node) computeHash() {
	n.hash = mix(0, uint64(n.Op)<<8|uint64(n.Type))
	if n.Var != nil {
		n.hash = mix(mix(n.hash, uint64(n.Var.ID)), uint64(n.from)<<32^uint64(n.to))
	}
	if n.Op == opConst {
		n.hash = mix(n.hash, math.Float64bits(n.Range.Lo))
	}
	for _, arg := range n.Args {
		n.hash = mix(n.hash, arg.hash)
	}
}

func mix(hash, word uint64) uint64 {
	hash = (hash ^ word) * 0x9E3779B97F4A7C15
	return hash ^ hash>>29
}
