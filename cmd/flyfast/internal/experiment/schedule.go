package experiment

import (
	"cmp"
	"context"
	"runtime"
)

// Run works through the experiment until ctx ends. Batches run side by side in
// lanes, each with a share of the workers and of the memory.
func Run(ctx context.Context, e *Experiment, settings Settings) {
	r := &runner{Experiment: e, Settings: settings, ctx: ctx}
	first := r.batchFrom(0)
	if first == nil {
		return
	}
	r.Budget.Load(func() { r.compileBatch(first) })
	r.Observer.Loaded()
	workers := min(cmp.Or(r.Checker.Workers, runtime.GOMAXPROCS(0)), runtime.GOMAXPROCS(0))
	if lanes := r.lanes(first, workers); lanes > 1 {
		r.runSideBySide(first, lanes, workers)
		return
	}
	for b := first; b != nil && r.ctx.Err() == nil; b = r.batchFrom(b.end) {
		if b != first {
			r.Budget.Load(func() { r.compileBatch(b) })
		}
		memory := r.Budget.Divide(r.Input.Growth() + r.Reserved)
		r.runBatch(b, task{b.first, 0}, share{workers: workers, memory: memory, formulas: r.Budget.Formulas(1)}, r.Observer.Deliver)
		b.instance = nil
	}
}
