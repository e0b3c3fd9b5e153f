// Package simulate estimates a probability or a reward from random paths.
//
// A path's random numbers depend on the seed and on its index alone, and what is
// kept of the paths adds up exactly. The moments at which a run looks at them
// depend on nothing but the paths before. So a seed gives one result, on any
// number of workers or machines.
//
// A path is worth an interval. That is a point unless the path was cut off, and
// then it holds all that the path might still have come to be worth.
package simulate

import (
	"errors"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Question is one operator, in the form that a path can answer.
type Question struct {
	Scale Scale
	// Threshold is nil if the value itself is wanted.
	Threshold *Threshold

	// A path ends where goal holds or stay does not. Either may be nil, for a test that never ends it.
	stay, goal predicate
	// yes, no and never are its worth if it ends by goal, by stay, or not at all.
	yes, no, never float64
	// The goal counts from step first to step last or, if timed, from time from to time to.
	first, last int
	timed       bool
	from, to    float64

	// earn is nil for a probability, and perStep encloses what it returns.
	earn       func(state []uint64) (float64, error)
	perStep    interval.Interval
	horizon    pctl.Horizon
	continuous bool
	// restated says that a solver would work on another operator than this.
	restated bool
}

// ErrNoOperator reports a formula that looks at no path, and so needs no simulation.
var ErrNoOperator = errors.New("the property has no operator to simulate")

var (
	errChoices = errors.New("an MDP cannot be simulated for a value, since that depends on a strategy; " +
		"check it exactly, or read it as a DTMC (-dtmc) to take its choices at random")
	errLongRun = errors.New("a long-run value cannot be simulated, since no finite path shows it; " +
		"check it exactly, or ask about a late step or time, as in P=? [ F[1000,1000] a ] or R=? [ I=1000 ]")
	errQuantifier = errors.New("the operators E and A cannot be simulated, since they speak of every path; check the property exactly, or estimate P=? of the same path")
	errFilter     = errors.New("a filter cannot be simulated, since paths start in the initial state; check the property exactly, or leave the filter out")
	errCombined   = errors.New("only one P or R, or its comparison with a constant, can be simulated; ask for each operator on its own, or check the property exactly")
	errInvalid    = errors.New("invalid formula: a part of it is nil, or a bound is out of range")
	errSteps      = errors.New("invalid formula: a bound must be one of time in a CTMC, and one of steps in a DTMC")
)

// NewQuestion returns the question that f asks of a model, or says why paths cannot
// answer it. An operator over LTL goes through monitor, which returns a plain one
// over another model of the same kind.
func NewQuestion(f pctl.Formula, kind lang.Kind, monitor func(pctl.Formula) (pctl.Formula, error)) (q *Question, err error) {
	if !hasOperator(f, map[pctl.Formula]bool{}) {
		return nil, ErrNoOperator
	}
	if kind == lang.MDP {
		return nil, errChoices
	}
	q = &Question{continuous: kind == lang.CTMC, last: pctl.Unbounded, to: math.Inf(1)}
	operator, complement := q.unwrap(f)
	switch operator.(type) {
	case *pctl.LTLProb, *pctl.LTLExpected:
		if operator, err = monitor(operator); err != nil {
			return nil, err
		}
		q.restated = true
	}
	if err := q.setOperator(operator, complement); err != nil {
		return nil, err
	}
	if q.timed && !q.continuous {
		return nil, errSteps
	}
	return q, nil
}

// Resumable reports whether paths can go on from a solver's Remainder: the solver
// works on this very operator, and a state and a step say where a path stands.
func (q *Question) Resumable() bool { return !q.timed && q.first == 0 && !q.restated }

func hasOperator(f pctl.Formula, seen map[pctl.Formula]bool) bool {
	switch f := f.(type) {
	case pctl.Bool, pctl.Number, *pctl.Atom, *pctl.Quantity:
		return false
	case *pctl.Apply:
		if f == nil || seen[f] {
			return f == nil
		}
		seen[f] = true
		return slices.ContainsFunc(f.Args, func(arg pctl.Formula) bool { return hasOperator(arg, seen) })
	}
	return true
}

// unwrap takes off what may stand around the operator. It also reports whether that was "1 -".
func (q *Question) unwrap(f pctl.Formula) (operator pctl.Formula, complement bool) {
	negated := false
	for range maxDepth {
		if optimum, ok := f.(*pctl.Optimum); ok && optimum != nil {
			f = optimum.Of
			continue
		}
		apply, ok := f.(*pctl.Apply)
		if !ok || apply == nil {
			break
		}
		outermost := q.Threshold == nil && !complement
		switch threshold, operand := thresholdOf(apply); {
		case outermost && apply.Op == pctl.Not && len(apply.Args) == 1:
			f, negated = apply.Args[0], !negated
		case outermost && threshold != nil && negated:
			f, q.Threshold, negated = operand, threshold.negated(), false
		case outermost && threshold != nil:
			f, q.Threshold = operand, threshold
		case apply.Op == pctl.Sub && len(apply.Args) == 2 && apply.Args[0] == pctl.Number(1):
			f, complement, q.restated = apply.Args[1], !complement, true
		default:
			return f, false
		}
	}
	return f, complement
}

func (q *Question) setOperator(f pctl.Formula, complement bool) error {
	switch f := f.(type) {
	case *pctl.Prob:
		if f != nil {
			return q.setPath(f.Path, complement)
		}
	case *pctl.TimedProb:
		if f != nil && f.From >= 0 && f.To >= f.From {
			q.timed, q.from, q.to = true, f.From, f.To
			return q.setPath(f.Path, complement)
		}
	case *pctl.Expected:
		if f != nil {
			return q.setExpected(f, complement)
		}
	case *pctl.TimedExpected:
		if f != nil && f.Time >= 0 && f.Time < math.Inf(1) && (f.Horizon == pctl.Cumulative || f.Horizon == pctl.Instant) {
			q.timed, q.to = true, f.Time
			return q.setReward(f.Reward, f.Horizon, f.Time, complement)
		}
	case *pctl.Share:
		return errLongRun
	case *pctl.Exists, *pctl.ForAll, *pctl.LTLExists, *pctl.LTLForAll:
		return errQuantifier
	case *pctl.Filter:
		return errFilter
	case *pctl.Apply:
		return errCombined
	}
	return errInvalid
}

func (q *Question) setPath(p pctl.Path, complement bool) (err error) {
	if p.First < 0 || p.Last != pctl.Unbounded && p.Last < p.First {
		return errInvalid
	}
	worth := func(holds bool) float64 { return interval.Truth(holds != p.Negated != complement).Lo }
	q.Scale = Scale{Binary: true, Most: 1}
	q.first, q.last = p.First, p.Last
	q.yes, q.no, q.never = worth(true), worth(false), worth(p.Weak)
	if p.Stay != pctl.Bool(true) {
		q.stay, err = predicateOf(p.Stay, 0)
	}
	if err == nil {
		q.goal, err = predicateOf(p.Goal, 0)
	}
	return err
}

func (q *Question) setExpected(f *pctl.Expected, complement bool) (err error) {
	switch f.Horizon {
	case pctl.LongRun:
		return errLongRun
	case pctl.Reach:
		if q.goal, err = predicateOf(f.Goal, 0); err != nil {
			return err
		}
	case pctl.Cumulative, pctl.Instant:
		if f.Steps < 0 {
			return errInvalid
		}
		if q.continuous {
			return errSteps
		}
		q.last = f.Steps
	}
	return q.setReward(f.Reward, f.Horizon, float64(f.Steps), complement)
}

func (q *Question) setReward(r *pctl.Reward, horizon pctl.Horizon, length float64, complement bool) error {
	switch {
	case complement:
		return errCombined
	case r == nil || r.Step == nil:
		return errInvalid
	}
	q.earn, q.horizon, q.perStep = r.Step, horizon, interval.All
	if horizon == pctl.Instant && r.State != nil {
		q.earn = r.State
	}
	if r.Bounded && r.Min <= r.Max {
		q.perStep = interval.Interval{Lo: r.Min, Hi: r.Max}
	}
	if r.Nominal {
		q.perStep = signsOf(q.perStep)
	}
	all := q.toCome(length)
	if all.Lo != math.Trunc(all.Lo) || all.Hi != math.Trunc(all.Hi) {
		all = all.Widen(lang.Accuracy)
	}
	q.Scale = Scale{Least: Real(all.Lo), Most: Real(all.Hi)}
	return nil
}

// toCome encloses what a path can still earn, with so many steps or so much time to go.
func (q *Question) toCome(length float64) interval.Interval {
	switch q.horizon {
	case pctl.Instant:
		return q.perStep
	case pctl.Cumulative:
		return q.perStep.Scale(length)
	case pctl.Reach:
		return interval.Interval{Lo: signsOf(q.perStep).Lo, Hi: math.Inf(1)}
	}
	return signsOf(q.perStep)
}

// signsOf encloses 0, and all numbers with a sign that v has.
func signsOf(v interval.Interval) (signs interval.Interval) {
	if v.Lo < 0 {
		signs.Lo = math.Inf(-1)
	}
	if v.Hi > 0 {
		signs.Hi = math.Inf(1)
	}
	return signs
}
