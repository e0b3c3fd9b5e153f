package experiment

import "github.com/flyfast-mc/flyfast/engine"

// runBatch checks a batch from one task on. If a result does not fit a partial
// share, it stops there and returns that outcome instead of delivering it.
func (r *runner) runBatch(b *batch, t task, part share, deliver func(Outcome)) (cut *Outcome) {
	w := worker{runner: r, batch: b, share: part}
	defer w.close()
	for ; t.point < b.end; t = (task{r.Shard.Next(t.point + 1), 0}) {
		at := r.Point(t.point)
		w.shed()
		for ; t.property < len(r.Properties); t.property++ {
			if r.ctx.Err() != nil {
				return nil
			}
			o := w.answer(t, at)
			if part.partial && o.Record.Status == engine.OutOfMemory {
				return &o
			}
			deliver(o)
		}
	}
	return nil
}

// runAgain takes up a batch where runBatch was cut. An interruption must not
// cost the bounds of the first try.
func (r *runner) runAgain(b *batch, cut Outcome, whole share, deliver func(Outcome)) {
	r.Observer.Log("%s does not fit its share of the memory, and runs again alone", cut.Record.Subject())
	cut.Record.Status = engine.Interrupted
	pending := true
	r.runBatch(b, cut.task, whole, func(o Outcome) {
		if pending && o.Record.Status == engine.Interrupted && cut.Record.Doubt() < o.Record.Doubt() {
			o = cut
		}
		pending = false
		deliver(o)
	})
	if pending {
		deliver(cut)
	}
}
