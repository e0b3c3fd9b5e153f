package unbounded

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// handOver gives the mass that a limit has left undecided to whoever wants it.
func (q *inquiry) handOver() {
	limited := q.run.Stop.Load() || q.run.ShortOfMemory
	if q.run.Handover == nil || !limited || q.Weights == nil || q.Roots == nil || !q.guidable() || q.met() {
		return
	}
	r := q.Region
	r.DropIndex()
	if q.masses.Data == nil {
		q.System.Free()
		q.drain()
		if q.masses.Data == nil {
			return
		}
	}
	q.count()
	ended := interval.Point(q.tally[region.Yes]*q.Yes + q.tally[region.No]*q.No)
	q.run.Handover(&run.Remainder{
		Settled: interval.Add(ended, q.Open.Scale(q.masses.At(store.Unknown))),
		Sure:    q.best,
		Parts:   r.Len(),
		Mass: func(id int) float64 {
			if mark := r.Marks.Data[id]; mark == region.Yes || mark == region.No || uint32(id) < store.Sinks {
				return 0
			}
			return q.masses.At(uint32(id))
		},
		Start: func(id int) ([]uint64, int) { return r.Key(uint32(id)), 0 },
	})
}
