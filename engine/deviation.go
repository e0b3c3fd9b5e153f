package engine

import (
	"fmt"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

const (
	// faint is the absolute deviation up to which a step is only too unlikely to
	// have digits. It is still known to be possible, so an exact 0 or 1 stands.
	faint = 1e-100
	// slight is the absolute deviation up to which a result is Done without bounds that allow for it.
	slight = 1e-15
	// closeEnough is how wide the bounds of a result that is Done may be, if rounding keeps them apart.
	closeEnough = 1e-9
)

// allowForDeviation adds a model's warnings to the call, and its absolute deviation
// to the result. The solvers have allowed for the relative one.
func allowForDeviation(result Result, f pctl.Formula, d lang.Deviation, call *call, options *Options) Result {
	call.Warnings = append(call.Warnings, d.Warnings...)
	old := interval.Interval{Lo: result.Bounds.Lower, Hi: result.Bounds.Upper}
	isProbability := result.HasBounds && (formula.IsProbability(f) || formula.IsProbability(formula.Compared(f)))
	if d.Absolute == 0 || d.Absolute <= faint && (!isProbability || old.Lo == old.Hi) {
		return result
	}
	reason := fmt.Sprintf("rounding in the model may move a probability by %.2g", d.Absolute)
	sound := d.Absolute <= slight
	switch {
	case isProbability:
		wide := interval.Meet(interval.Add(old, interval.Interval{Lo: -d.Absolute, Hi: d.Absolute}), interval.Interval{Lo: 0, Hi: 1})
		result.Bounds = boundsOf(wide)
		enough := options.Epsilon
		if !options.Absolute {
			enough *= wide.Lo
		}
		switch {
		case result.Kind == Truth:
			sound = sound || isClearOf(f, wide)
		case d.Absolute > enough:
			sound = wide.Hi-wide.Lo <= closeEnough
			call.Warnings = append(call.Warnings, reason)
		default:
			sound = true
		}
	case !sound:
		result.Bounds, result.HasBounds = Bounds{}, false
	}
	if !sound && result.Status == Done {
		result.Status, result.Reason = Imprecise, reason
	}
	return result
}

// isClearOf reports whether the comparison f has a constant threshold outside the bounds.
func isClearOf(f pctl.Formula, bounds interval.Interval) bool {
	threshold, constant := f.(*pctl.Apply).Args[1].(pctl.Number)
	return constant && !bounds.Contains(float64(threshold))
}
