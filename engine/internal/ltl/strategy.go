package ltl

import (
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/automaton"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/policy"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl/product"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/frontier"
)

// Strategy implements query.Strategist. The memory for a formula of LTL is the
// state of its automaton, with the phase of package policy.
func (s *Solver) Strategy(q *query.Query, visit func(query.Decision) error) error {
	strategist, ok := s.Explainer.(query.Strategist)
	switch o := &q.Node.Operator; {
	case !ok || o.LTL != nil && o.Extreme == 0:
		return query.ErrNoStrategy
	case o.LTL == nil:
		return strategist.Strategy(q, visit)
	}
	return s.onTask(q, taskKey{steered: true}, func(t *task, lifted *query.Query) error {
		var memories numbering
		defer memories.Free()
		number := func(state automaton.State, phase int) (int, error) {
			return memories.of(q.Call.Budget, int(state)*max(t.model.Automaton.Parts(), 1)+phase)
		}
		if _, err := number(t.model.Automaton.Start, 0); err != nil {
			return err
		}
		updater := product.NewUpdater(&t.model, q.Call.Budget)
		defer updater.Free()
		return bestMoves(t, lifted, func(move policy.Move) (err error) {
			state, current := product.Split(move.State)
			d := query.Decision{State: state, Choice: move.Choice}
			if d.Memory, err = number(current, move.Phase); err != nil {
				return err
			}
			following, err := updater.After(move.State, move.Choice)
			d.Next = make([]int, len(following))
			for i := 0; i < len(following) && err == nil; i++ {
				d.Next[i], err = number(following[i], move.NextPhase)
			}
			if err != nil {
				return err
			}
			return visit(d)
		})
	})
}

// bestMoves visits the moves of a best strategy for a query about a task's product.
func bestMoves(t *task, lifted *query.Query, visit func(policy.Move) error) error {
	strategist, call := t.solver.(query.Strategist), lifted.Call
	forward := func(d query.Decision) error { return visit(policy.Move{State: d.State, Choice: d.Choice}) }
	o := lifted.Node.Operator
	if o.Judge == nil {
		return strategist.Strategy(lifted, forward)
	}
	judge := newJudge(&t.model, &o)
	judge.stay = &policy.Stay{
		Run: &call.Run, Automaton: t.model.Automaton, Verdict: judge.verdict,
		Graph: t.kept.GraphsOf(&t.model).NewGraph(), Team: frontier.NewChoiceTeam(&t.model, call.Budget, call.Workers),
	}
	defer func() {
		judge.stay.Free()
		judge.stay = nil // the judge lives on in its node
	}()
	o.Judge = judge
	recorded := *lifted
	recorded.Node = call.Nodes.Operator(o, lifted.Node.Open)
	err := strategist.Strategy(&recorded, func(d query.Decision) error {
		if entered, err := judge.stay.Enter(d.State); entered || err != nil {
			return err
		}
		return forward(d)
	})
	if err != nil {
		return err
	}
	return judge.stay.Follow(visit)
}
