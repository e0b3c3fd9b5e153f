package engine

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"github.com/flyfast-mc/flyfast/engine/internal/eval"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
)

const progressInterval = 200 * time.Millisecond

// A call is one call of a Checker's method.
type call struct {
	query.Call
	pool      *pool.Pool
	watch     *eval.Watch
	evaluator *eval.Evaluator
	// sampled is nil until a simulation has reported on its paths.
	sampled atomic.Pointer[Estimate]
}

// beginCall starts a call, which the caller must end.
func beginCall(ctx context.Context, subject eval.Subject, kept *pool.Pool, nodes *formula.Table, options *Options) *call {
	c := &call{pool: kept}
	c.Budget, c.Workers, c.Nodes = kept.Budget, kept.Workers, nodes
	c.Allowance, c.Reduce = math.MaxInt, !options.NoReduce
	c.NoteRounding(interval.Step)
	c.Enter(run.Evaluate)
	c.Budget.TakePeak()
	c.watch = eval.StartWatch(ctx, &c.Run, options.Timeout)
	if options.Progress != nil {
		c.watch.Every(progressInterval, func(bounds interval.Interval, hasBounds bool) {
			progress := Progress{
				Phase: c.Phase().String(), States: c.States.Load(), Transitions: c.Transitions.Load(),
				Memory: c.Budget.Used(), Elapsed: c.watch.Elapsed(), Bounds: boundsOf(bounds), HasBounds: hasBounds,
			}
			if sampled := c.sampled.Load(); sampled != nil {
				progress.Samples, progress.Interval = sampled.Samples, sampled.Interval
			}
			options.Progress(progress)
		})
	}
	wanted := interval.Precision{Epsilon: options.Epsilon, Absolute: options.Absolute}
	c.evaluator = eval.New(subject, kept, &c.Call, c.watch, wanted)
	return c
}

func (c *call) end() {
	c.watch.End()
	c.evaluator.Free()
	c.pool.EndCall(len(c.Warnings) > 0)
}

func (c *call) stats() Stats {
	size := c.TotalSize()
	stats := Stats{
		States: size.States, Transitions: size.Transitions, Choices: size.Choices, Generated: c.Generated,
		PeakMemory: c.Budget.TakePeak(), CacheHits: c.Hits, CacheMisses: c.Misses, Elapsed: c.watch.Elapsed(),
	}
	for phase, elapsed := range c.Times {
		stats.Phases = append(stats.Phases, Phase{Name: phase.String(), Elapsed: elapsed})
	}
	for _, r := range c.Reductions {
		stats.Reductions = append(stats.Reductions, Reduction(r))
	}
	return stats
}
