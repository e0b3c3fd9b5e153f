// Package eval evaluates formulas during one call of the engine: functions,
// filters and thresholds by itself, and operators by asking a query.Solver.
//
// Every value is an interval, and a limit only leaves it wider. A formula with
// several operators runs in rounds, each with more states or more precision.
package eval

import (
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// A Subject is a model, with the solver that answers for it.
type Subject struct {
	Model  lang.Model
	Solver query.Solver
}

// An Evaluator evaluates formulas on one model, during one call.
type Evaluator struct {
	model  lang.Model
	words  int
	solver query.Solver
	pool   *pool.Pool
	call   *query.Call
	watch  *Watch
	round  *round
	// wanted is the precision of the result.
	wanted interval.Precision

	initial store.Array[uint64]
	// allInitial says that no limit has cut the list of initial states short.
	allInitial bool
	summaries  map[summaryKey]summary
	top        top
}

// top names the nodes that stand for the whole formula. Either may be nil.
type top struct {
	// operator is the one that is asked about the initial state alone.
	operator *formula.Node
	// threshold is the comparison whose operand's bounds go into the result.
	threshold *formula.Node
}

// New returns an evaluator for results of the wanted precision. The caller must
// call LoadInitial before anything else, and Free at the end.
func New(s Subject, p *pool.Pool, call *query.Call, watch *Watch, wanted interval.Precision) *Evaluator {
	return &Evaluator{
		model: s.Model, words: s.Model.Words(), solver: s.Solver, pool: p, call: call, watch: watch, wanted: wanted,
		round:     &round{call: call, epsilon: wanted.Epsilon, absolute: wanted.Absolute},
		summaries: map[summaryKey]summary{},
	}
}

// Free returns the evaluator's memory.
func (e *Evaluator) Free() { e.initial.Free() }

var errNoInitial = errors.New("the model has no initial state")

// LoadInitial lists the initial states. They may take a quarter of the memory;
// if there are more, the rest count as unexplored.
func (e *Evaluator) LoadInitial() error {
	if e.words < 1 {
		return errors.New("the model's states have no words")
	}
	most := max(e.call.Budget.Limit()/4/int64(8*e.words+32), 0) + 1
	var cut error
	err := lang.SearchInitial(e.model, &e.call.Expired, func(state []uint64) bool {
		switch {
		case len(state) != e.words:
			cut = errors.New("an initial state is not as wide as the model says")
		case int64(len(e.initial.Data)/e.words) >= most:
			cut = store.ErrMemory
		default:
			cut = errors.Join(e.call.Poll(), e.initial.Append(e.call.Budget, state...))
		}
		return cut == nil
	})
	if errors.Is(err, lang.ErrStopped) {
		cut = err
	} else if err != nil {
		return err
	}
	e.allInitial = cut == nil
	if e.allInitial && len(e.initial.Data) == 0 {
		return errNoInitial
	}
	return e.call.NoteLimit(cut)
}

func (e *Evaluator) newCompiler() *formula.Compiler {
	return formula.NewCompiler(e.call.Nodes, lang.KindOf(e.model))
}

// query asks about n in states.
func (e *Evaluator) query(n *formula.Node, states []uint64, precision *interval.Precision) *query.Query {
	return &query.Query{Call: e.call, Operands: operands{e}, Node: n, States: states, Precision: precision}
}

// cached asks the solver for the values of an operator, unless the cache has them.
func (e *Evaluator) cached(n *formula.Node, states []uint64, precision *interval.Precision, out []interval.Interval) error {
	call, cache := e.call, &e.pool.Cache
	allMet := func(values []interval.Interval) bool {
		return !slices.ContainsFunc(values, func(v interval.Interval) bool { return !precision.Met(v) })
	}
	entry := cache.Get(n, states)
	if entry != nil {
		call.Rounding = max(call.Rounding, entry.Rounding)
	}
	if entry != nil && allMet(entry.Values) {
		call.Hits++
		call.NoteSize(n, entry.Size)
		copy(out, entry.Values)
		return nil
	}
	q, hits := e.query(n, states, precision), call.Hits
	q.Outermost = len(out) == 1 && n == e.top.operator
	err := e.solver.Values(q, out)
	if call.Hits == hits {
		call.Misses++
	}
	// A value that rests on a tie is left out, so that its warning comes again.
	if err == nil && allMet(out) && (n.Operators == 1 || len(call.Warnings) == 0) {
		cache.Put(pool.Entry{Node: n, States: states, Values: out, Size: call.SizeOf(n), Rounding: call.Rounding})
	}
	return err
}
