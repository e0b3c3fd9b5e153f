package bounded

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

// idleShare is the part of the memory that a ledger may take before any limit is hit.
const idleShare = 16

// A ledger notes where and when a walk has lost mass, so that random paths can go
// on from there after a limit.
type ledger struct {
	losses store.Array[loss]
	// closed says that some loss is not in it.
	closed bool
	// arrived, once the walk has ended, is the value of the mass that was still moving.
	arrived *interval.Interval
}

type loss struct {
	mass float64
	step int
	id   uint32
}

func (l *ledger) close() {
	l.losses.Free()
	l.closed = true
}

// note records the mass of those states that leaves selects. It reports whether
// there was room, and if not records none.
func (l *ledger) note(r *run.Run, now *mass.Vector, ids []uint32, step int, leaves func(id uint32) bool) bool {
	before := len(l.losses.Data)
	for _, id := range ids {
		if now.At(id) == 0 || !leaves(id) {
			continue
		}
		const lossBytes = 24
		crowds := !r.ShortOfMemory && !r.Stop.Load() && int64(len(l.losses.Data))*lossBytes > r.Budget.Limit()/idleShare
		if crowds || l.losses.Append(r.Budget, loss{mass: now.At(id), step: step, id: id}) != nil {
			l.losses.Data = l.losses.Data[:before]
			return false
		}
	}
	return true
}

// noteLosses is called before the walk drops the mass of those states that leaves
// selects. If the ledger is full, this is the last moment at which all mass is
// accounted for.
func (w *Walk) noteLosses(ids []uint32, leaves func(id uint32) bool) {
	if w.run.Handover == nil || w.ledger.closed || w.Logic != solve.Weighted {
		w.ledger.close()
	} else if !w.ledger.note(w.run, &w.now, ids, w.step, leaves) {
		w.handOver(interval.All, w.squeezed) // a walk that saves memory will hardly finish
		w.ledger.close()
	}
}

// handOver gives the mass that a limit has left undecided, lost or still moving, to whoever wants it.
func (w *Walk) handOver(sure interval.Interval, limitIsNear bool) {
	limited := limitIsNear || w.run.Stop.Load() || w.run.ShortOfMemory
	if w.run.Handover == nil || !limited || w.ledger.closed || w.Logic != solve.Weighted || w.precision.Met(sure) {
		return
	}
	losses, active := w.ledger.losses.Data, w.active.Data
	settled := w.settled(&w.Problem)
	if w.ledger.arrived != nil {
		settled, active = interval.Add(settled, *w.ledger.arrived), nil
	}
	part := func(i int) loss {
		if i < len(losses) {
			return losses[i]
		}
		id := active[i-len(losses)]
		return loss{mass: w.now.At(id), step: w.step, id: id}
	}
	rest := run.Remainder{Settled: settled, Sure: sure, Parts: len(losses) + len(active)}
	for i := range rest.Parts {
		if p := part(i); p.id < store.Sinks {
			// Unknown stands for the states that there was no room for.
			worth := [store.Sinks]interval.Interval{store.No: interval.Point(w.No), store.Yes: interval.Point(w.Yes), store.Unknown: w.open(w.Steps - p.step)}
			rest.Settled = interval.Add(rest.Settled, worth[p.id].Scale(p.mass))
		}
	}
	rest.Mass = func(i int) float64 {
		if p := part(i); p.id >= store.Sinks {
			return p.mass
		}
		return 0
	}
	rest.Start = func(i int) ([]uint64, int) { return w.Region.Key(part(i).id), part(i).step }
	w.run.Handover(&rest)
}

// unmarked reports whether a limit has kept the region from telling what a state is.
func (w *Walk) unmarked(id uint32) bool {
	mark := w.Region.Marks.Data[id]
	return mark == region.Unseen || mark == region.Unknown
}
