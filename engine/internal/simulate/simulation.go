package simulate

import (
	"errors"
	"math/bits"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A Simulation is a question, and the means to answer it.
type Simulation struct {
	Model    lang.Model
	Question *Question
	// Plan needs no Scale or Threshold: those are the question's.
	Plan Plan
	// Shard, counted from 1, of Shards takes only its part of Plan.Samples. Both may be 0.
	Shard, Shards int

	Workers int
	Budget  *store.Budget
	Stop    *atomic.Bool
	// Progress, if set, hears of the paths and the interval so far.
	Progress func(paths int64, v interval.Interval)
}

// Run estimates the value of a remainder. A limit comes as frontier.ErrStopped or
// store.ErrMemory, with the outcome so far.
func (s *Simulation) Run(rest *run.Remainder) (Outcome, error) {
	q, sure := s.Question, rest.Sure
	s.Plan.Scale, s.Plan.Threshold = q.Scale, q.Threshold
	nothing := Outcome{Sure: q.Scale.Range().Clamp(sure)}
	start := newOrigin(rest, s.Budget, s.Workers)
	defer start.charged.Free()
	if start.mass == 0 {
		return nothing, nil
	}
	plan := s.Plan
	if q.earn != nil && q.horizon == pctl.Cumulative && start.late() {
		// A path that starts late has less to earn.
		plan.Scale.Least, plan.Scale.Most = min(plan.Scale.Least, 0), max(plan.Scale.Most, 0)
	}
	workers := &team{origin: start, seed: plan.Seed, model: s.Model, budget: s.Budget, members: make([]*member, s.Workers)}
	workers.newWalker = func(sampler lang.Sampler) *walker { return newWalker(q, s.Model, sampler, plan.longest(q), s.Stop) }
	defer workers.free()

	take := s.untilEnough
	if plan.Samples > 0 {
		take = s.fixed
	}
	tally, r, err := take(workers, &sequence{Plan: &plan, origin: start})
	if tally.Paths == 0 || err != nil && !IsLimit(err) {
		nothing.Complete = err == nil
		return nothing, err
	}
	return plan.outcome(tally, r.within(sure), err == nil).within(nothing.Sure), err
}

// Gains reports whether paths from a remainder can reach the width. They cannot if
// much of its mass lies in states that were not stored.
func (s *Simulation) Gains(rest *run.Remainder) bool {
	return rest.Settled.Width() <= s.Plan.fullWidth()/8
}

// IsLimit tells an error of Run that leaves an outcome from one that does not.
func IsLimit(err error) bool {
	return errors.Is(err, frontier.ErrStopped) || errors.Is(err, store.ErrMemory)
}

func (s *Simulation) fixed(workers *team, seq *sequence) (Tally, reading, error) {
	from, to := share(seq.Samples, s.Shard, s.Shards)
	tally, err := workers.take(from, to, func(t Tally) { s.report(t, seq) })
	if tally.Paths == 0 {
		return tally, reading{}, err
	}
	return tally, seq.origin.value(seq.readFixed(tally, err == nil)), err
}

func (s *Simulation) untilEnough(workers *team, seq *sequence) (Tally, reading, error) {
	for {
		more, err := workers.take(seq.all.Paths, seq.next(), func(t Tally) { s.report(seq.all.plus(t), seq) })
		seq.add(more)
		if seq.all.Paths == 0 {
			return seq.all, reading{}, err
		}
		if r, enough := seq.look(); enough || err != nil {
			return seq.all, r, err
		}
	}
}

func (s *Simulation) report(t Tally, seq *sequence) {
	if s.Progress != nil {
		s.Progress(t.Paths, seq.origin.value(seq.readAnytime(t)).interval())
	}
}

// share returns the indexes of a shard's paths: from the first to before the second.
func share(paths int64, shard, shards int) (from, to int64) {
	if shards == 0 {
		return 0, paths
	}
	before := func(shard int) int64 {
		high, low := bits.Mul64(uint64(paths), uint64(shard))
		quotient, _ := bits.Div64(high, low, uint64(shards))
		return int64(quotient)
	}
	return before(shard - 1), before(shard)
}
