package mdp

import (
	"github.com/flyfast-mc/flyfast/engine/internal/dtmc"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/components"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/store"
)

// Explored implements query.Explainer.
func (s *Solver) Explored(q *query.Query, visit func(query.ExploredState) error) error {
	if q.Node.Operator.Extreme == 0 {
		return s.chain.Explored(q, visit)
	}
	var tour query.Tour
	defer tour.Free()
	a := s.begin(q, nil, 0, false)
	defer a.end(false)
	if err := tour.Prepare(q, a.region); err != nil {
		return err
	}
	a.out, a.strategy = tour.RootValues(), a.table == nil
	if a.table != nil {
		a.table.Everywhere = true
	} else {
		tour.Pick = func(id uint32) (int, bool) { return surePick(a.system, id) }
	}
	if err := a.answer(); err != nil {
		return err
	}
	return tour.Visit(a.value, visit)
}

func surePick(system *components.System, id uint32) (choice int, ok bool) {
	picks, ok := system.Picks(id)
	return int(picks.Sure), ok
}

// Witness implements query.Explainer. The run follows the best strategy or, if
// the query has no aim, takes whichever choices make it likeliest.
func (s *Solver) Witness(q *query.Query, path formula.Path) ([]query.Hop, error) {
	search := dtmc.New(s.process, s.graphs)
	if q.Node.Operator.Extreme == 0 {
		return search.Witness(q, path)
	}
	p := plan{graph: store.NewGraph(q.Call.Budget, s.process.Words()+1, 1), budget: q.Call.Budget}
	defer p.free()
	if err := s.Strategy(q.ForWitness(), p.add); err != nil {
		return nil, err
	}
	return search.WitnessUnder(q, path, p.choose)
}

// A plan is a strategy that can be looked up.
type plan struct {
	// graph numbers the states, each with its memory as a last word.
	graph   *store.Graph
	budget  *store.Budget
	writer  store.Writer
	choices store.Array[uint32]
	key     []uint64
}

func (p *plan) free() {
	p.graph.Free()
	p.choices.Free()
}

// number returns that of a state with a memory, or 0 if it is absent and not to be added.
func (p *plan) number(state []uint64, memory int, add bool) (uint32, error) {
	if err := p.writer.Open(p.graph, true); err != nil {
		return 0, err
	}
	defer p.writer.Close()
	p.key = append(append(p.key[:0], state...), uint64(max(memory, 0)))
	var id [1]uint32
	absent := p.writer.Find(p.key, id[:])
	if !add {
		return id[0], nil
	}
	err := p.writer.Insert(p.key, id[:], absent)
	return id[0], err
}

func (p *plan) add(d query.Decision) error {
	id, err := p.number(d.State, d.Memory, true)
	if err == nil {
		err = p.choices.Resize(p.budget, p.graph.Len())
	}
	if err == nil {
		p.choices.Data[id] = uint32(d.Choice)
	}
	return err
}

// choose returns the choice for a state. Where the strategy has none, any will do.
func (p *plan) choose(state []uint64, step int) (int, error) {
	id, err := p.number(state, step, false)
	if id == 0 || err != nil {
		return 0, err
	}
	return int(p.choices.Data[id]), nil
}
