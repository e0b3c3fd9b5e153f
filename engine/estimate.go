package engine

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/simulate"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// leastSampling is how long paths may run though the time is up or the context has ended.
const leastSampling = 500 * time.Millisecond

// CheckOrEstimate is Check, but gives a result that stays unfinished an Estimate
// inside its bounds, or a warning that says why it has none. The Status stays that
// of the limit. Exploration gets three quarters of the Timeout, and the paths the rest.
//
// Where it can, it starts the paths from the probability mass that is still
// undecided, so that the interval shrinks with that mass.
func (c *Checker) CheckOrEstimate(ctx context.Context, f pctl.Formula, sampling Sampling) (Result, error) {
	if _, err := sampling.plan(); err != nil {
		return Result{}, err
	} else if sampling.Shards > 0 {
		return Result{}, errors.New("only Simulate splits its paths into shards")
	}
	options := c.options
	options.Timeout -= options.Timeout / 4
	return c.answer(ctx, options, f, func(call *call) (Result, error) {
		e := &estimator{ctx: ctx, timeout: c.options.Timeout}
		e.call, e.Stop = call, &e.stop
		defer e.free()
		e.refusal = e.prepare(c.model, f, sampling)
		if e.refusal == nil && e.Question.Resumable() && len(call.Reductions) == 0 {
			call.Handover = e.takeOver
		}
		result, err := c.check(call, f)
		if err == nil && result.Status != Done {
			e.addTo(&result)
		}
		return result, err
	})
}

// An estimator runs the paths of one CheckOrEstimate.
type estimator struct {
	simulation
	ctx     context.Context
	timeout time.Duration
	// stop ends the paths, which outlast the call's own time.
	stop atomic.Bool
	// refusal says why there can be no estimate.
	refusal error

	outcome simulate.Outcome
	// limit is the one that made a solver hand over, if any did.
	limit Status
}

// takeOver runs the paths while the solver still has its states.
func (e *estimator) takeOver(rest *run.Remainder) {
	e.call.Handover = nil
	e.limit = Status(e.call.watch.Status())
	if e.Gains(rest) {
		e.sample(rest)
	}
}

func (e *estimator) sample(rest *run.Remainder) {
	e.stop.Store(false)
	halt := func() { e.stop.Store(true) }
	if e.timeout > 0 {
		defer time.AfterFunc(max(e.timeout-e.call.watch.Elapsed(), leastSampling), halt).Stop()
	}
	if e.ctx.Err() != nil {
		defer time.AfterFunc(leastSampling, halt).Stop()
	} else {
		defer context.AfterFunc(e.ctx, halt)()
	}
	outcome, err := e.run(rest)
	switch {
	case errors.Is(err, store.ErrMemory) && rest.Parts > 1:
		// There will be room for paths from the start, once the solver has let go.
	case err == nil || simulate.IsLimit(err):
		e.outcome = outcome
	default:
		e.refusal = fmt.Errorf("a path failed: %w", err)
	}
}

// addTo gives an unfinished result its estimate. A path that fails costs the
// estimate, but not the bounds.
func (e *estimator) addTo(result *Result) {
	sure := interval.All
	if result.HasBounds {
		sure = interval.Interval{Lo: result.Bounds.Lower, Hi: result.Bounds.Upper}
	}
	if e.limit == OutOfMemory && result.Status == TimedOut { // the time has gone on the paths
		result.Status = OutOfMemory
	}
	if e.refusal == nil && e.outcome.Tally.Paths == 0 {
		e.sample(simulate.FromState(e.start, sure))
	}
	switch {
	case e.refusal != nil:
		e.call.Warn("there is no estimate: " + e.refusal.Error())
	case e.outcome.Tally.Paths == 0:
		e.call.Warn("there is no estimate: the limit left no room for the first paths")
	default:
		e.outcome.Interval = e.outcome.Interval.Clamp(sure)
		e.outcome.Value = min(max(e.outcome.Value, sure.Lo), sure.Hi)
		result.Estimate = estimateOf(e.Plan, e.outcome)
		for _, warning := range e.outcome.Warnings {
			e.call.Warn(warning)
		}
		if !e.outcome.Complete {
			e.call.Warn("the limit stopped the paths too, so the interval is wider than was asked")
		}
	}
}
