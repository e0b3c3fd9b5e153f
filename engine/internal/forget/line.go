package forget

import (
	"cmp"

	"github.com/flyfast-mc/flyfast/engine/internal/forget/flow"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

// A line is the states that hold mass, and those behind them that have yet to be freed.
//
// The masses and the account always add up to the value. The queue only follows
// from the masses, so after any failure it can be built again.
type line struct {
	*Sweeper
	graph   *store.Graph
	masses  store.Array[flow.Amount]
	queue   queue
	account account

	// rank is that of the layer that is moving, and step its number under a step bound.
	rank uint64
	step int
	// learned says that the order has seen a new pattern.
	learned bool
	// setback is the two states of the first transition from this layer that has lowered the rank.
	setback []uint64
	// level counts the transitions that have stayed in their layer. The order is shown
	// fewer and fewer of them, the next at nextLesson.
	level, nextLesson int
}

func (l *line) cover(states int) error {
	return cmp.Or(l.masses.Resize(l.Run.Budget, states), l.queue.next.Resize(l.Run.Budget, states))
}

// expand gives states their rows.
func (l *line) expand(ids []uint32) error {
	tally, err := l.Team.Expand(frontier.Task{Graph: l.graph, States: ids, Sort: l.Sort, Stop: &l.Run.Stop})
	l.Run.Generated += int64(tally.Generated)
	l.Run.States.Add(int64(tally.Generated))
	return err
}

// forget frees the states without mass, queues the others anew, and returns their number.
func (l *line) forget() int {
	masses, before, kept := l.masses.Data, l.graph.Len(), int(store.Sinks)
	l.Held = max(l.Held, int64(before-kept))
	l.graph.Forget(func(id uint32) bool {
		if masses[id].Hi == 0 {
			return false
		}
		masses[kept] = masses[id]
		kept++
		return true
	})
	clear(masses[kept:before])
	l.queue.clear(before)
	for id := store.Sinks; int(id) < kept; id++ {
		l.queue.add(id, l.rankOf(id))
	}
	return kept - int(store.Sinks)
}

func (l *line) rankOf(id uint32) uint64 {
	if l.counted() {
		return 0
	}
	return l.Order.rank(l.graph.Key(id))
}

// move passes on all the mass that has been taken from a state.
func (l *line) move(rows *store.Rows, id uint32, mass flow.Amount) error {
	loop, to := rows.Span(id)
	from, _ := rows.Exits(id)
	if l.Logic == solve.SomePath && from > loop {
		l.account.end(mass, interval.Point(l.Never))
	}
	if from == to {
		return l.absorb(id, mass)
	}
	if l.qualitative() {
		mass = flow.Amount{Lo: 1, Hi: 1}
	}
	if l.counted() { // a loop takes a step like any other transition
		from = loop
	}
	total := 0.0
	for i := from; i < to; i++ {
		total += rows.Prob(i)
	}
	if (total < flow.Least || total > 1/flow.Least) && !l.qualitative() {
		l.account.lost = l.account.lost.Plus(mass, 1)
		return nil
	}
	// A row with one exit hands on its mass whatever the error of its weight.
	drift := interval.Roundings(to - from)
	if to-from > 1 {
		drift += 2 * weightDrift(rows)
	}
	perWeight := mass.Over(max(total, flow.Least), drift.Relative())
	l.spread(rows, id, from, to, perWeight)
	switch {
	case l.Earn == nil:
		return nil
	case l.counted():
		return l.account.earn(l.graph.Key(id), mass)
	}
	return l.account.earn(l.graph.Key(id), perWeight)
}

func weightDrift(rows *store.Rows) interval.Drift {
	return interval.Weight + interval.Beyond(rows.Excess)
}

// absorb books the mass of a state that is never left.
func (l *line) absorb(id uint32, mass flow.Amount) error {
	if l.counted() && l.Earn != nil {
		if err := l.account.earn(l.graph.Key(id), flow.Amount(mass.Bounds().Times(l.stepsLeft(l.step)))); err != nil {
			return err
		}
	}
	return l.account.stay(l.graph.Key(id), mass)
}

// spread gives the target of each of some transitions of a state its weight times perWeight.
func (l *line) spread(rows *store.Rows, source uint32, from, to int, perWeight flow.Amount) {
	masses := l.masses.Data
	for i, target := range rows.Targets[from:to] {
		old, amount, weight := masses[target], perWeight, rows.Prob(from+i)
		if weight < store.Underflow {
			amount.Lo, weight = 0, 2*store.Underflow
		}
		masses[target] = old.Plus(amount, weight)
		if old.Hi == 0 && target >= store.Sinks {
			rank := l.rankOf(target)
			l.queue.add(target, rank)
			if rank <= l.rank && !l.counted() {
				l.teach(source, target, rank)
			}
		}
	}
}

// teach notes a transition that has not raised the rank. One that lowers it refutes
// the order, unless it leads to an epilogue. One that keeps it may suggest a further digit.
func (l *line) teach(source, target uint32, rank uint64) {
	if rank < l.rank {
		if len(l.setback) == 0 {
			l.setback = append(append(l.setback, l.graph.Key(source)...), l.graph.Key(target)...)
		}
		return
	}
	if l.level++; l.level >= l.nextLesson {
		l.nextLesson = l.level + l.level/256
		l.learned = l.Order.see(l.graph.Key(source), l.graph.Key(target)) || l.learned
	}
}

// closeLayer books the mass that has reached the sinks, and the rewards.
func (l *line) closeLayer() {
	sinks := l.masses.Data[:store.Sinks]
	l.account.end(sinks[store.Yes], interval.Point(l.Yes))
	l.account.end(sinks[store.No], interval.Point(l.No))
	clear(sinks)
	l.account.closeLayer(l.step, interval.Step+interval.Input+3*interval.Beyond(l.graph.Excess))
}
