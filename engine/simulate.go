package engine

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/simulate"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Simulate estimates the value of f from random paths, and stores no states. The
// formula is one probability or reward without nested operators, or its comparison
// with a Number, which ends the run as soon as it is decided. A path in LTL must be
// safe or co-safe. The model is a chain with one initial state.
// A formula without any operator is simply checked.
//
// A limit is no error: it gives a Result with its Status and the Estimate so far.
func (c *Checker) Simulate(ctx context.Context, f pctl.Formula, sampling Sampling) (result Result, err error) {
	err = c.during(ctx, func(call *call) error {
		result, err = c.simulate(call, f, sampling)
		result.Warnings, result.Stats = append(result.Warnings, call.Warnings...), call.stats()
		return err
	})
	return result, err
}

func (c *Checker) simulate(call *call, f pctl.Formula, sampling Sampling) (Result, error) {
	s := &simulation{call: call}
	s.Stop = &call.Stop
	defer s.free()
	var outcome simulate.Outcome
	err := s.prepare(c.model, f, sampling)
	switch {
	case errors.Is(err, simulate.ErrNoOperator), simulate.IsLimit(err):
		return c.check(call, f) // a limit in building an automaton stops that at once, with the operator's range
	case err == nil:
		outcome, err = s.run(simulate.FromState(s.start, interval.All))
	}
	if err := call.NoteLimit(err); err != nil {
		return Result{}, err
	}
	result := simulated(s.Plan, outcome, Status(call.watch.Status()))
	if s.Shards > 0 {
		result.Estimate.Shard = &Shard{simulate.Part{Shard: s.Shard, Shards: s.Shards, Plan: s.Plan, Tally: outcome.Tally}}
	}
	result.Warnings = append(result.Warnings, lang.DeviationOf(c.model).Warnings...)
	return result, nil
}

// PathOptions say which random path to take.
type PathOptions struct {
	// The path ends after Steps steps or in the state that it has at Time, whichever
	// comes first. A nil one is no end.
	Steps *int
	Time  *float64
	Seed  uint64
}

// A Visit is a state of a random path, and how it was reached.
type Visit struct {
	Step int
	// Time is when the state was entered. In discrete time it is Step.
	Time   float64
	Action string
	State  []lang.Variable
}

// A PathEnd says why a random path ended.
type PathEnd struct {
	Status Status
	// Absorbed says that the last state cannot be left.
	Absorbed bool
}

// SamplePath calls yield for each state of one random path, and stops at its first
// error. The path picks evenly among initial states, and among the choices of a
// decision process. It ends early in a state that cannot be left.
func (c *Checker) SamplePath(ctx context.Context, options PathOptions, yield func(Visit) error) (end PathEnd, err error) {
	steps, time := *cmp.Or(options.Steps, new(math.MaxInt)), *cmp.Or(options.Time, new(math.Inf(1)))
	if steps < 0 || !(time >= 0) {
		return end, errors.New("the end of a path cannot be negative")
	}
	err = c.during(ctx, func(call *call) error {
		call.Enter(run.Sample)
		call.ShortOfMemory = false // the list of initial states may be cut short, but is not needed
		trace := simulate.Trace{Model: c.model, Seed: options.Seed, Steps: steps, Time: time, Budget: call.Budget, Stop: &call.Stop}
		absorbed, limit := trace.Run(func(v simulate.Visit) error { return yield(Visit(v)) })
		err := call.NoteLimit(limit)
		end = (PathEnd{Status: Done, Absorbed: absorbed})
		if limit != nil {
			end.Status = Status(call.watch.Status())
		}
		return err
	})
	return end, err
}
