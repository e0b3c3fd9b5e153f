package forget

import (
	"cmp"
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/forget/flow"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// cachedStates is how many records may pile up behind a thin line. They then stay in the cache.
	cachedStates = 1 << 14
	// firstReach is how many states beyond its entries a layer is first given.
	firstReach = 256
)

// A sweep moves the line over the chain once.
type sweep struct {
	line
	precision *interval.Precision
	best      interval.Interval

	// spare is the most mass that may be dropped, and drops counts the states that were.
	spare float64
	drops int

	layer  store.Array[uint32]
	taken  store.Array[flow.Amount]
	tangle tangle
	// visits counts the turns that the layer has had in a row, and reach is how
	// far the next may go beyond its entries.
	visits, reach int
	// moved counts the states whose mass has moved on.
	moved int64
	// crowd is the number of records, and nextLook that of moves, at which to forget again.
	crowd    int
	nextLook int64
}

func newSweep(s *Sweeper, precision *interval.Precision, best interval.Interval, spare float64) *sweep {
	w := &sweep{precision: precision, best: best, spare: spare, reach: firstReach}
	w.line = line{Sweeper: s, graph: s.NewGraph(), queue: queue{budget: s.Run.Budget}, account: account{Problem: &s.Problem, budget: s.Run.Budget}}
	w.tangle.line = &w.line
	w.tangle.component = flow.Component{Run: s.Run, Tolerance: max(precision.Epsilon*1e-6, 1e-14)}
	return w
}

// run returns the limit that it hit, if any.
func (w *sweep) run(states []uint64, weights []float64) error {
	if err := w.start(states, weights); err != nil {
		w.account.dropped = interval.All
		return err
	}
	for more := true; more && !w.account.certain; {
		if w.Run.Stop.Load() {
			return frontier.ErrStopped
		}
		revised := w.learned && w.Order.revise()
		w.learned = false
		if revised {
			w.rank, w.visits, w.setback = 0, 0, w.setback[:0]
		}
		if revised || w.graph.Len() > w.crowd || w.moved > w.nextLook {
			w.makeRoom()
			if w.precision.Met(w.tell()) {
				return nil
			}
		}
		var err error
		if more, err = w.advance(); err != nil {
			return err
		}
	}
	w.release()
	return w.account.askRest()
}

func (w *sweep) start(states []uint64, weights []float64) error {
	if err := cmp.Or(w.graph.Follow(w.cover), w.layer.Resize(w.Run.Budget, len(weights))); err != nil {
		return err
	}
	if err := w.Team.Intern(w.graph, states, w.layer.Data, &w.Run.Stop); err != nil {
		return err
	}
	for i, id := range w.layer.Data {
		if weights[i] == 0 {
			continue
		}
		sink, err := w.Sort(w.graph.Key(id))
		if err != nil {
			return err
		}
		if sink != store.Sinks {
			id = sink
		}
		w.masses.Data[id] = w.masses.Data[id].Plus(flow.Amount{Lo: 1, Hi: 1}, weights[i])
	}
	w.closeLayer()
	w.makeRoom()
	return nil
}

// makeRoom forgets, and plans when to do so again: seldom enough to cost little.
func (w *sweep) makeRoom() {
	live := w.forget()
	fits := int(w.Run.Budget.Limit()/2) / (8*w.graph.Words() + 64 + 6*w.Team.Fanout())
	w.crowd = max(min(4*live+cachedStates, fits), live+live/4+16)
	w.nextLook = w.moved + 64*int64(w.crowd)
}

// advance gives the lowest layer a turn, and reports false if there is none.
// If memory runs out it forgets and tries again, for as long as that frees much.
func (w *sweep) advance() (more bool, err error) {
	for {
		before := w.graph.Len()
		more, err = w.turn()
		w.closeLayer()
		if !errors.Is(err, store.ErrMemory) {
			break
		}
		w.tangle.free()
		w.makeRoom()
		if w.graph.Len() >= before-before/16 {
			break
		}
	}
	if err == nil && len(w.account.masses.Data) >= restBatch && !w.RestAtOnce {
		err = w.account.askRest()
	}
	return more, err
}

func (w *sweep) turn() (more bool, err error) {
	rank, err := w.queue.take(&w.layer)
	if err != nil || len(w.layer.Data) == 0 {
		return false, err
	}
	if w.counted() && w.step == w.Steps {
		return true, w.conclude()
	}
	w.dropLight()
	if len(w.layer.Data) == 0 {
		return true, nil
	}
	if rank < w.rank {
		return true, w.goBack()
	}
	w.setback = w.setback[:0]
	if rank != w.rank || w.counted() {
		w.rank, w.visits = rank, 0
	}
	// Most layers are left in one step. Only mass that has stayed needs more care.
	if w.visits == 0 {
		err = w.moveOnce()
	} else {
		err = w.tangle.drain(&w.layer, w.limit(), sameRank)
	}
	if err == nil {
		w.visits++
		w.moved += int64(len(w.layer.Data))
	}
	return true, err
}

// goBack deals with a layer behind the line. If it reaches only a few states, its
// mass ends there. Otherwise the transition that led to it refutes the order.
func (w *sweep) goBack() error {
	limit := len(w.layer.Data) * (1 + 2*epilogue)
	err := w.tangle.drain(&w.layer, limit, anyRank)
	if words := w.graph.Words(); err == nil && len(w.layer.Data) >= limit {
		w.Order.see(w.setback[:words], w.setback[words:])
		w.learned = true
	}
	return err
}

// limit is the most states that a layer may take in its turn. It doubles while too
// much mass gets beyond them, so a layer that is too large ends at the memory limit.
func (w *sweep) limit() int {
	if w.visits > 1 {
		w.reach = min(2*w.reach, math.MaxInt32)
	}
	if w.spare == 0 {
		return math.MaxInt
	}
	return len(w.layer.Data) + w.reach
}

// dropLight takes the states that hardly matter out of the layer. The n-th may have
// a share of the spare mass that falls like 1/n, so no number of them uses it up.
func (w *sweep) dropLight() {
	level := func() float64 { return w.spare / (32 * float64(w.drops+1024)) }
	kept, light := w.layer.Data[:0], level()
	for _, id := range w.layer.Data {
		switch mass := w.masses.Data[id]; {
		case mass.Hi > light:
			kept = append(kept, id)
		case mass.Hi > 0:
			w.account.lost, w.masses.Data[id] = w.account.lost.Plus(mass, 1), flow.Amount{}
			w.drops++
			light = level()
		}
	}
	w.layer.Data = kept
}

// moveOnce moves the mass of the layer by one step.
func (w *sweep) moveOnce() error {
	ids := w.layer.Data
	if err := cmp.Or(w.taken.Resize(w.Run.Budget, len(ids)), w.expand(ids)); err != nil {
		return err
	}
	for i, id := range ids {
		w.taken.Data[i], w.masses.Data[id] = w.masses.Data[id], flow.Amount{}
	}
	rows := w.graph.Rows()
	for i, id := range ids {
		if err := w.Run.NoteLimit(w.move(&rows, id, w.taken.Data[i])); err != nil {
			return err
		}
	}
	if w.counted() {
		w.closeLayer()
		w.step++
	}
	return nil
}

// conclude books the mass that has taken all its steps.
func (w *sweep) conclude() error {
	for _, id := range w.layer.Data {
		mass := w.masses.Data[id]
		w.masses.Data[id] = flow.Amount{}
		if err := w.Run.NoteLimit(w.account.stay(w.graph.Key(id), mass)); err != nil {
			return err
		}
	}
	return nil
}

// moving lists the masses of the states.
func (w *sweep) moving() []flow.Amount { return w.masses.Data[:min(w.graph.Len(), len(w.masses.Data))] }

// tell reports the bounds so far, and returns them.
func (w *sweep) tell() interval.Interval {
	w.best = interval.Meet(w.best, w.account.value(sum(w.moving()), w.step))
	w.precision.Tell(w.best)
	return w.best
}

// release frees the line.
func (w *sweep) release() {
	w.Held = max(w.Held, int64(w.graph.Len())-int64(store.Sinks))
	w.graph.Free()
	w.masses.Free()
	w.queue.free()
	w.layer.Free()
	w.taken.Free()
	w.tangle.free()
}

func (w *sweep) free() {
	w.release()
	w.account.free()
}
