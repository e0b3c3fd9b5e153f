package forget

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/forget/flow"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
)

// handOver gives the mass that a limit has left undecided to whoever wants it.
func (w *sweep) handOver() {
	settled, masses := w.account.value(flow.Amount{}, w.step), w.moving()
	if w.Run.Handover == nil || w.qualitative() || math.IsInf(settled.Width(), 0) {
		return
	}
	w.graph.DropIndex()
	w.tangle.free()
	w.Run.Handover(&run.Remainder{
		Settled: settled,
		Sure:    w.best,
		Parts:   len(masses),
		Mass:    func(id int) float64 { return masses[id].Bounds().Mid() },
		Start:   func(id int) ([]uint64, int) { return w.graph.Key(uint32(id)), w.step },
	})
}
