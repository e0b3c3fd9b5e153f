package expr

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// maxConditions is the most conditions that are kept of one case.
const maxConditions = 64

// A key is an int that cases compare with constants: a variable, or an expression that cannot fail.
type key struct {
	variable *Var
	node     *Node
	value    func([]uint64) int64 // of the node, once an index branches on it
	// from and to are its values in the part of the index that is being built.
	from, to int64
}

// A condition says that a key lies in [from, to].
type condition struct {
	key      *key
	from, to int64
}

// decides reports whether the condition fails for some of the values that its key has.
func (c condition) decides() bool { return c.from > c.key.from || c.to < c.key.to }

// A caseGuard describes where a case applies. Outside its conditions, the case
// does not apply, and evaluating it does not fail.
type caseGuard struct {
	number     int32
	conditions []condition
	// partial says that the conditions are not enough for it to apply.
	partial bool
}

// on returns the condition on k, which may allow anything.
func (g *caseGuard) on(k *key) condition {
	for _, c := range g.conditions {
		if c.key == k {
			return c
		}
	}
	return condition{k, math.MinInt64, math.MaxInt64}
}

func (g *caseGuard) require(k *key, from, to int64) {
	for i := range g.conditions {
		if c := &g.conditions[i]; c.key == k {
			c.from, c.to = max(c.from, from), min(c.to, to)
			return
		}
	}
	g.conditions = append(g.conditions, condition{k, from, to})
}

// A conditionReader finds the conditions of the cases of one index.
type conditionReader struct {
	variables map[*Var]*key
	nodes     map[uint64]*key
}

func newConditionReader() *conditionReader {
	return &conditionReader{variables: map[*Var]*key{}, nodes: map[uint64]*key{}}
}

// read adds to g what must hold for the truth n to be want.
func (r *conditionReader) read(g *caseGuard, n *Node, want bool, effort *int) {
	*effort--
	switch {
	case *effort < 0:
		g.partial = true
	case n.Op == pctl.Not:
		r.read(g, n.Args[0], !want, effort)
	case n.Op == pctl.And && want, n.Op == pctl.Or && !want:
		for _, arg := range n.Args {
			r.read(g, arg, want, effort)
			if arg.Fallible || *effort < 0 { // what follows must not hide a failure
				g.partial = true
				return
			}
		}
	default:
		if c, ok := r.comparison(n, want); ok {
			g.require(c.key, c.from, c.to)
		} else {
			g.partial = true
		}
	}
}

// comparison returns the condition under which n is want, if there is one.
func (r *conditionReader) comparison(n *Node, want bool) (c condition, ok bool) {
	switch n.Op {
	case opWithin:
		c = condition{r.variableKey(n.Var), int64(n.from), int64(n.to)}
	case pctl.Less, pctl.LessEq, pctl.Equal:
		c = r.bound(n)
	}
	switch {
	case c.key == nil:
		return c, false
	case want:
		return c, true
	case c.from <= c.key.from:
		return condition{c.key, c.to + 1, c.key.to}, true
	}
	return condition{c.key, c.key.from, c.from - 1}, c.to >= c.key.to
}

// bound reads a comparison of an int with a constant one. The key is nil for any other.
func (r *conditionReader) bound(n *Node) condition {
	x, y := n.Args[0], n.Args[1]
	if n.Fallible || x.Type != syntax.Int || y.Type != syntax.Int {
		return condition{}
	}
	gap := int64(indicator(n.Op == pctl.Less))
	switch {
	case y.Op == opConst && n.Op == pctl.Equal:
		return condition{r.nodeKey(x), int64(y.Range.Lo), int64(y.Range.Lo)}
	case y.Op == opConst:
		return condition{r.nodeKey(x), math.MinInt32, int64(y.Range.Lo) - gap}
	case x.Op == opConst && n.Op != pctl.Equal:
		return condition{r.nodeKey(y), int64(x.Range.Lo) + gap, math.MaxInt32}
	}
	return condition{}
}

func (r *conditionReader) variableKey(v *Var) *key {
	if r.variables[v] == nil {
		r.variables[v] = &key{variable: v, from: v.Lo, to: v.Hi}
	}
	return r.variables[v]
}

// nodeKey returns nil for a node whose hash another has taken.
func (r *conditionReader) nodeKey(n *Node) *key {
	k := r.nodes[n.hash]
	if k == nil {
		k = &key{node: n, from: int64(n.Range.Lo), to: int64(n.Range.Hi)}
		r.nodes[n.hash] = k
	}
	if !Same(k.node, n) {
		return nil
	}
	return k
}
