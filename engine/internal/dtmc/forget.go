package dtmc

import (
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/flyfast-mc/flyfast/engine/internal/forget"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// work lets ask answer q with the lease's solver, and gives the lease back, with
// the solver if ask says to keep it. If memory has run out, and the states show an
// order, it answers again and forgets the states that it has passed.
func (s *Solver) work(q *query.Query, lease *pool.Lease, out []interval.Interval, ask func() (keep bool, err error)) error {
	call, r := q.Call, lease.Solver.Explored()
	var order *forget.Order
	var keep bool
	var err error
	if s.forgetting || !mayForget(q, len(out)) {
		keep, err = ask()
	} else {
		order, err = s.watchMemory(q, r, out, func() (err error) {
			keep, err = ask()
			return err
		})
	}
	call.NoteRegion(q.Node, r)
	if order == nil && !s.forgetting {
		s.graphs.GiveBack(lease, keep && err == nil)
		return err
	}
	s.graphs.Discard(lease)
	if order == nil {
		return err
	}
	return s.sweep(q, order, out)
}

// mayForget reports whether mass that moves forward can answer q.
func mayForget(q *query.Query, values int) bool {
	o := &q.Node.Operator
	return q.Call.Fields != nil && values <= query.FewStates && o.Stay.Holds != nil && o.Goal.Holds != nil &&
		(o.Logic == solve.Weighted || o.Closed == solve.Constant || o.Logic == solve.Possible)
}

// watchMemory runs ask, which explores r. It returns an order if memory was too short
// for that and forgetting may help; the shortage then does not count.
func (s *Solver) watchMemory(q *query.Query, r *region.Region, out []interval.Interval, ask func() error) (*forget.Order, error) {
	call := q.Call
	findOrder := func() *forget.Order {
		bytes := int64(r.Seen()*(8*r.Words()+40) + 5*r.Transitions)
		if call.Stop.Load() || bytes < call.Budget.Limit()/32 { // then the memory went elsewhere
			return nil
		}
		if r.Spread > r.Size()/2 { // little lies behind the mass, so forgetting would free little
			return nil
		}
		return forget.FindOrder(s.model, call.Fields(), query.Classifier(&q.Node.Operator), r)
	}
	short, handover := call.ShortOfMemory, call.Handover
	call.ShortOfMemory = false
	if handover != nil {
		call.Handover = func(rest *run.Remainder) {
			if findOrder() == nil {
				handover(rest)
			}
		}
	}
	err := ask()
	if call.Handover != nil {
		call.Handover = handover
	}
	var order *forget.Order
	if err == nil && call.ShortOfMemory && !allMet(q.Precision, out) {
		order = findOrder()
	}
	call.ShortOfMemory = short || call.ShortOfMemory && order == nil
	return order, err
}

func allMet(precision *interval.Precision, values []interval.Interval) bool {
	for _, v := range values {
		if !precision.Met(v) {
			return false
		}
	}
	return true
}

// sweep narrows the values in out.
func (s *Solver) sweep(q *query.Query, order *forget.Order, out []interval.Interval) (err error) {
	call, words := q.Call, s.model.Words()
	sweeper := forget.Sweeper{Problem: s.problem(q), Run: &call.Run, Order: order, Team: s.graphs.Team, NewGraph: s.graphs.NewGraph}
	short, generated := call.ShortOfMemory, call.Generated
	call.ShortOfMemory = false
	for i := 0; i < len(out) && err == nil; i++ {
		if q.Weights != nil {
			out[i], err = sweeper.Ask(q.States, q.Weights, q.Precision, out[i])
		} else if !q.Precision.Met(out[i]) {
			out[i], err = sweeper.Ask(q.States[i*words:][:words], query.Certain, q.Precision, out[i])
		}
	}
	call.ShortOfMemory = call.ShortOfMemory || short
	by := order.String()
	if sweeper.Steps != pctl.Unbounded {
		by = "steps"
	}
	if by != "" {
		by = ", in the order of " + by
	}
	passed, held := humanize.Comma(call.Generated-generated), humanize.Comma(sweeper.Held)
	call.NoteReduction("forget", fmt.Sprintf("passed %s states and held %s at most%s", passed, held, by))
	return err
}

// problem states the operator for package forget.
func (s *Solver) problem(q *query.Query) forget.Problem {
	o := &q.Node.Operator
	p := forget.Problem{Logic: o.Logic, Sort: query.Classifier(o), Steps: o.Steps, Yes: o.Yes, No: o.No, Never: o.Never, Open: q.Node.Open}
	if o.Reward != nil && o.Closed != solve.Mean {
		p.Earn = func(state []uint64) (float64, error) {
			x, err := o.Reward.Step(state)
			if err == nil && (math.IsNaN(x) || math.IsInf(x, 0)) {
				err = query.CheckReward(s.model, state, x)
			}
			return x, err
		}
		if o.Steps != pctl.Unbounded {
			p.Open, p.PerStep = interval.Interval{}, formula.RewardRange(o.Reward)
		}
	}
	finer := interval.Precision{Epsilon: q.Precision.Epsilon / 4, Absolute: q.Precision.Absolute, Rounding: q.Precision.Rounding}
	if q.Precision.Decides {
		finer.Epsilon, finer.Absolute = min(finer.Epsilon, 1e-10), false
	}
	switch {
	case o.Then != nil:
		then := q.BoundedProblem().Then
		p.RestAtOnce = o.Then.Kind == formula.OperatorNode && q.Node.Open == interval.Unit
		p.Rest = func(states []uint64, weights []float64, out []interval.Interval) error {
			return then(states, weights, &finer, out)
		}
	case o.Closed != solve.Constant:
		// A closed class fits in memory, since its layer did. So the usual solver can value it.
		p.Rest = func(states []uint64, _ []float64, out []interval.Interval) error {
			closed := q.From(states, nil)
			closed.Precision = &finer
			handover := q.Call.Handover
			s.forgetting, q.Call.Handover = true, nil
			defer func() { s.forgetting, q.Call.Handover = false, handover }()
			return s.solveUnbounded(closed, out)
		}
	}
	return p
}
