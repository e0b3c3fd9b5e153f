package ltl

import (
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/labels"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/logic"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A taskKey tells products apart.
type taskKey struct {
	path *formula.LTL
	// rewarded says that a reward is earned until the path is done, and shown that a run is wanted.
	rewarded, shown bool
	// steered says that a strategy is wanted, whose next memory must not depend on the next state.
	steered bool
	// signed says that the rewards that the path bounds may be negative.
	signed bool
}

// A task is a formula's product with the model, and a solver for that.
type task struct {
	model   product.Model
	account logic.Account
	// labels is nil if all atoms can be read off a state.
	labels *labels.Table
	kept   *pool.Pool
	solver query.Explainer

	// accepted and alive are the goal and the stay of paths in the product.
	accepted, alive *formula.Node
	// operators maps operators of the model to those of the product.
	operators map[*formula.Node]*formula.Node
}

var errNotCoSafe = errors.New("invalid formula: the path of a reward must be co-safe, but this one can hold without ever being done")

// build makes the automaton and the product.
func (t *task) build(call *query.Call, base lang.Model, key taskKey) error {
	t.account = logic.Account{Budget: call.Budget, Poll: call.Poll}
	translation := translation{terms: logic.NewTerms(&t.account), literal: key.rewarded || key.shown, signed: key.signed, done: map[*formula.LTL]*logic.Term{}}
	term := translation.term(key.path)
	if key.rewarded && !term.CoSafe() {
		return errNotCoSafe
	}
	a, err := automaton.New(term, translation.terms, &t.account)
	if err != nil {
		return err
	}
	t.model = product.Model{Base: base, Automaton: a, Counted: translation.rewards, Signed: key.signed}
	for _, n := range translation.atoms {
		atom := n.Holds
		if atom == nil {
			if t.labels == nil {
				graphs := t.kept.GraphsOf(base)
				t.labels = &labels.Table{Graph: graphs.NewGraph(), Team: graphs.Team}
			}
			atom = t.labels.Atom(n)
		}
		t.model.Atoms = append(t.model.Atoms, atom)
	}
	// A monitor's losses follow the atoms, so reading late would multiply the states.
	t.model.ReadsAhead = !a.Safe() && !a.CoSafe() && t.labels == nil && t.model.Counted == nil && !key.steered
	t.accepted = t.verdictNode(call.Nodes, func(q automaton.State) bool { return q == automaton.Accepted })
	t.alive = t.verdictNode(call.Nodes, func(q automaton.State) bool { return q != automaton.Rejected })
	t.operators = map[*formula.Node]*formula.Node{}
	return nil
}

// verdictNode makes a truth about the automaton's state. With labels it cannot
// be read off a state, and productOperands evaluates it.
func (t *task) verdictNode(nodes *formula.Table, holds func(automaton.State) bool) *formula.Node {
	if t.labels != nil {
		return &formula.Node{Shape: formula.Shape{Kind: formula.ApplyNode, Truth: true}, Open: interval.Unit, Operators: 1}
	}
	return nodes.Atom(&pctl.Atom{Holds: func(state []uint64) (bool, error) {
		q, err := t.model.Current(state)
		return holds(q), err
	}})
}

// free also cuts the task loose from the nodes that outlive it.
func (t *task) free() {
	if t.labels != nil {
		t.labels.Free()
	}
	*t = task{account: t.account}
	t.account.Free()
}

// operator returns the operator of the product that has the value of n.
func (t *task) operator(nodes *formula.Table, n *formula.Node) *formula.Node {
	if t.operators[n] != nil {
		return t.operators[n]
	}
	o, a := n.Operator, t.model.Automaton
	o.LTL, o.Against, o.Goal, o.Stay = nil, nil, t.accepted, t.alive
	switch {
	case o.Reward != nil: // a run that has failed never ends
		o.Reward, o.Stay = t.model.Reward(o.Reward), nodes.Boolean(true)
	case a.CoSafe():
		o.Never = o.No
	case a.Safe():
		o.Never = o.Yes
	default:
		o.Closed, o.Judge = solve.Judged, newJudge(&t.model, &o)
	}
	if o.Logic == solve.SomePath && o.Closed == solve.Constant && o.Never == 0 {
		o.Logic = solve.Possible // the two differ only on infinite runs
	}
	t.operators[n] = nodes.Operator(o, n.Open)
	return t.operators[n]
}

// lift returns q as a query about the product, whose states it puts in states.
func (t *task) lift(q *query.Query, states *store.Array[uint64]) (*query.Query, error) {
	words := t.model.Base.Words()
	count := len(q.States) / words
	if err := states.Resize(q.Call.Budget, count*(words+1)); err != nil {
		return nil, err
	}
	for i := range count {
		if err := t.model.Start(q.States[i*words:][:words:words], states.Data[i*(words+1):]); err != nil {
			return nil, err
		}
	}
	lifted := *q
	lifted.Node, lifted.States = t.operator(q.Call.Nodes, q.Node), states.Data
	lifted.Operands = productOperands{Operands: q.Operands.On(&t.model, t.solver), task: t, outer: q}
	return &lifted, nil
}

// productOperands adds the verdicts of an automaton whose atoms hold operators.
type productOperands struct {
	query.Operands
	task *task
	// outer is the query about the model, whose operands those atoms are.
	outer *query.Query
}

func (p productOperands) Each(n *formula.Node, states []uint64, need func(i int) bool, use func(i int, v interval.Interval)) error {
	t := p.task
	if t.labels == nil || n != t.accepted && n != t.alive {
		return p.Operands.Each(n, states, need, use)
	}
	words := t.model.Words()
	return t.labels.Prepare(p.outer, len(states)/words, func(i int) ([]uint64, error) {
		if need != nil && !need(i) {
			return nil, nil
		}
		state := states[i*words:][:words]
		q, err := t.model.Current(state)
		switch {
		case errors.Is(err, query.ErrUndecided):
			use(i, interval.Unit)
		case err == nil:
			use(i, interval.Truth(q == automaton.Accepted || n == t.alive && q != automaton.Rejected))
		}
		return state[:words-1], err
	})
}
