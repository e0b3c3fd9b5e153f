package engine

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/simulate"
)

// DefaultRisk is the chance that an interval misses, unless Sampling says otherwise.
const DefaultRisk = 0.01

// Sampling says how to estimate by random paths. The zero value gives the defaults.
type Sampling struct {
	// Width is half the width of the interval at which to stop. Without one, a run
	// stops at 0.001, or with a warning after some million paths, and a threshold
	// goes on for all of those if it has to.
	Width float64
	// Risk is the chance that the interval misses the value.
	Risk float64
	// Samples, if not 0, is the number of paths, whatever width they give.
	Samples int64
	// PathLength is the number of steps at which a path is cut off. The default is
	// 100,000 for a formula without a bound; one with a bound runs up to that.
	PathLength int
	// Seed decides the paths. With the same seed, Simulate gives the same result on any number of workers.
	Seed uint64
	// Shard, counted from 1, of Shards takes only its part of the Samples: see
	// [MergeShards]. Both are 0 to take all.
	Shard, Shards int
}

func (s Sampling) plan() (simulate.Plan, error) {
	plan := simulate.Plan{Width: s.Width, Risk: cmp.Or(s.Risk, DefaultRisk), Samples: s.Samples, Length: s.PathLength, Seed: s.Seed}
	switch {
	case s.Shard == 0 && s.Shards == 0:
	case s.Shard < 1 || s.Shard > s.Shards:
		return plan, fmt.Errorf("there is no shard %d of %d", s.Shard, s.Shards)
	case s.Samples == 0:
		return plan, errors.New("shards need a fixed number of paths")
	}
	return plan, plan.Validate()
}

// A Shard is what some of the paths of an estimate have shown. It travels between machines as JSON.
type Shard struct{ part simulate.Part }

// Place returns the shard's number, counted from 1, and how many there are.
func (s *Shard) Place() (shard, shards int) { return s.part.Shard, s.part.Shards }

// MarshalJSON implements [json.Marshaler].
func (s *Shard) MarshalJSON() ([]byte, error) { return json.Marshal(s.part) }

// UnmarshalJSON implements [json.Unmarshaler].
func (s *Shard) UnmarshalJSON(data []byte) error {
	if err := json.Unmarshal(data, &s.part); err != nil {
		return err
	}
	return s.part.Validate()
}

// MergeShards returns the result that one call of Simulate would have given for
// all paths. If a shard is missing or was stopped, the result is Interrupted, and
// has the estimate of the paths that there are. The caller must see to it that the
// shards are of one model and formula.
func MergeShards(shards ...*Shard) (Result, error) {
	parts := make([]simulate.Part, len(shards))
	for i, s := range shards {
		if s == nil {
			return Result{}, errors.New("a shard is nil")
		}
		parts[i] = s.part
	}
	plan, outcome, err := simulate.Merge(parts)
	if err != nil {
		return Result{}, err
	}
	return simulated(plan, outcome, Interrupted), nil
}

func estimateOf(plan simulate.Plan, o simulate.Outcome) *Estimate {
	e := &Estimate{Seed: plan.Seed, Samples: o.Tally.Paths}
	if e.Samples == 0 {
		return e
	}
	e.Cut, e.Value, e.Interval = o.Tally.Cut, o.Value, boundsOf(o.Interval)
	e.Confidence, e.Approximate = 1-plan.Risk, o.Approximate
	if plan.Threshold != nil {
		verdict := plan.Threshold.Decide(o.Interval)
		e.Decided, e.Holds = verdict.IsPoint(), verdict == interval.True
	}
	return e
}

// simulated returns a result that rests on paths alone. limit is its status if the outcome is not complete.
func simulated(plan simulate.Plan, o simulate.Outcome, limit Status) Result {
	e := estimateOf(plan, o)
	e.Simulated = true
	r := Result{Status: Done, Bounds: boundsOf(o.Sure), HasBounds: true, Estimate: e, Warnings: o.Warnings}
	if plan.Threshold != nil {
		r.Kind = Truth
	}
	switch {
	case !o.Complete:
		r.Status = limit
	case e.Samples == 0:
		r.Status, r.Reason = Imprecise, "this shard has no path to run"
	case plan.Threshold == nil:
		r.Value = e.Value
	case e.Decided:
		r.Holds = e.Holds
	default:
		r.Status = Imprecise
		r.Reason = fmt.Sprintf("the confidence interval still contains the threshold %g; "+
			"more paths (-simwidth, -simsamples) or an exact check may decide it", float64(plan.Threshold.Bound))
	}
	return r
}
