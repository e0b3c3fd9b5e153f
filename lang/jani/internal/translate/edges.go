package translate

import (
	"cmp"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// maxRateWork limits the nodes visited to show that rates are not 0.
const maxRateWork = 4_000_000

// A move is a command, and the legs of each of its branches.
type move struct {
	chain.Command
	legs [][]leg
}

// An edgeReader turns edges into commands.
type edgeReader struct {
	*evaluator
	box *expr.Box
}

// offers returns the moves of an instance, by action.
func (r *edgeReader) offers(in *instance) map[string][]move {
	offers := map[string][]move{}
	for i := range in.Edges {
		edge := &in.Edges[i]
		r.spend(edge.Pos, len(edge.Destinations))
		offers[edge.Action] = append(offers[edge.Action], r.move(in, edge))
	}
	for _, action := range in.InputEnabled {
		offers[action] = append(offers[action], r.idle(in.Pos, offers[action]))
	}
	return offers
}

// idle returns the move that stays where none of the others is enabled.
func (r *edgeReader) idle(pos lang.Position, others []move) move {
	guards := []*expr.Node{r.truth(pos, false)}
	for _, m := range others {
		guards = append(guards, m.Guard)
	}
	guard := r.test(pos, pctl.Not, r.test(pos, pctl.Or, guards...))
	return move{Command: chain.Command{Pos: pos, Guard: guard, Branches: []chain.Branch{{Pos: pos, Prob: r.integer(pos, 1)}}}, legs: [][]leg{nil}}
}

func (r *edgeReader) move(in *instance, edge *model.Edge) move {
	pos, f := edge.Pos, frame{instance: in}
	m := move{Command: chain.Command{Pos: pos, Guard: r.isAt(pos, in, edge.From)}}
	if edge.Guard.Exists() {
		m.Guard = r.test(pos, pctl.And, m.Guard, r.typed(edge.Guard, f, syntax.Bool, "a guard"))
	}
	for i := range edge.Destinations {
		d := &edge.Destinations[i]
		legs := []leg{{instance: in, Destination: d, from: edge.From}}
		b := chain.Branch{Pos: d.Pos, Prob: r.integer(pos, 1), Assigns: updates(r.evaluator, legs)}
		if d.Probability.Exists() {
			b.Pos, b.Prob = d.Probability.Pos(), r.typed(d.Probability, f, syntax.Double, "a probability")
		}
		m.Branches, m.legs = append(m.Branches, b), append(m.legs, legs)
	}
	switch continuous := r.model.Kind == lang.CTMC; {
	case continuous && edge.Rate.Exists():
		r.race(&m.Command, edge.Rate.Pos(), r.typed(edge.Rate, f, syntax.Double, "a rate"))
	case continuous:
		r.race(&m.Command, pos, r.integer(pos, 1))
	case edge.Rate.Exists():
		syntax.Fail(edge.Rate.Pos(), "a rate is supported only in a CTMC, and the model type is %s", r.model.Kind)
	}
	return m
}

// updates returns what some legs together do to the state.
func updates(e *evaluator, legs []leg) (assigns []chain.Assign) {
	for _, l := range legs {
		if l.To != l.from {
			assigns = append(assigns, chain.Assign{Pos: l.Pos, Var: l.instance.location.field, Value: e.integer(l.Pos, l.To)})
		}
	}
	o := execute(e, legs)
	for _, s := range o.order {
		if s.field != nil && o.values[s] != s.inState {
			assigns = append(assigns, chain.Assign{Pos: o.places[s], Var: s.field, Value: o.values[s]})
		}
	}
	return assigns
}

// race turns the probabilities of a command into its shares of a rate. Where
// the rate is 0, the command is not enabled.
func (r *edgeReader) race(c *chain.Command, pos lang.Position, rate *expr.Node) {
	if !r.isPositive(rate, c.Guard) {
		c.Guard = r.test(pos, pctl.And, c.Guard, r.test(pos, pctl.NotEqual, rate, r.integer(pos, 0)))
	}
	// A converter writes a race as its total rate, and each rate divided by that.
	weights, total := make([]*expr.Node, len(c.Branches)), rate
	divided := !slices.ContainsFunc(c.Branches, func(b chain.Branch) bool { return b.Prob.Op != pctl.Div || !expr.Same(b.Prob.Args[1], rate) })
	for i, b := range c.Branches {
		if weights[i] = b.Prob; divided {
			weights[i] = b.Prob.Args[0]
		}
	}
	if !divided {
		total = r.integer(pos, 1)
	}
	sum := weights[0]
	if len(weights) > 1 {
		sum = r.Apply(pos, pctl.Add, syntax.Double, slices.Clone(weights)...)
	}
	exact := sameSum(sum, total)
	for i := range c.Branches {
		b := &c.Branches[i]
		switch b.Prob = weights[i]; {
		case !exact:
			b.Prob = r.times(pos, rate, r.over(pos, b.Prob, sum))
		case !divided:
			b.Prob = r.times(pos, rate, b.Prob)
		}
		if len(c.Branches) == 1 {
			b.Pos = pos
		}
	}
	if !exact {
		c.Branches[0].Prob = r.after(pos, r.nearOne(c.Pos, r.over(pos, sum, total)), c.Branches[0].Prob)
	}
}

// nearOne returns the check that a sum of probabilities is 1, with the tolerance of a command.
func (r *edgeReader) nearOne(pos lang.Position, sum *expr.Node) *expr.Node {
	near := r.test(pos, pctl.And, r.test(pos, pctl.GreaterEq, sum, r.Decimal(pos, "0.99999")), r.test(pos, pctl.LessEq, sum, r.Decimal(pos, "1.00001")))
	return r.insist(pos, near, "the probabilities of this edge do not sum to 1")
}

func (r *edgeReader) isPositive(rate, guard *expr.Node) bool {
	if rate.Range.Lo > 0 || r.box.Exhausted() {
		return rate.Range.Lo > 0
	}
	defer r.box.Undo(r.box.Mark())
	return !r.box.Assume(guard) || r.box.Enclose(rate).Lo > 0
}

// sameSum reports whether two sums visibly have the same terms, in any order.
func sameSum(a, b *expr.Node) bool {
	left, leftConstant := addends(a, nil, number.FromFloat(0))
	right, rightConstant := addends(b, nil, number.FromFloat(0))
	byHash := func(a, b *expr.Node) int { return cmp.Compare(a.Hash(), b.Hash()) }
	slices.SortFunc(left, byHash)
	slices.SortFunc(right, byHash)
	difference := leftConstant.Sub(rightConstant)
	return slices.EqualFunc(left, right, expr.Same) && !difference.IsNaN() && difference.Sign() == 0
}

// addends appends the terms of a sum that vary, and adds up the others.
func addends(n *expr.Node, terms []*expr.Node, constant number.Real) ([]*expr.Node, number.Real) {
	if _, ok := n.Constant(); ok {
		return terms, constant.Add(n.Exact())
	}
	if n.Op != pctl.Add {
		return append(terms, n), constant
	}
	for _, arg := range n.Args {
		terms, constant = addends(arg, terms, constant)
	}
	return terms, constant
}
