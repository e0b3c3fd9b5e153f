package simulate

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Threshold compares a value with Bound, and says on which sides of it the comparison holds.
type Threshold struct {
	Bound Real `json:"bound"`
	Below bool `json:"below,omitempty"`
	At    bool `json:"at,omitempty"`
	Above bool `json:"above,omitempty"`
}

// thresholdOf recognises the comparison of a formula with a Number, and returns that formula.
func thresholdOf(f *pctl.Apply) (*Threshold, pctl.Formula) {
	holds := comparisons[f.Op]
	if holds == nil || len(f.Args) != 2 {
		return nil, nil
	}
	if bound, ok := f.Args[1].(pctl.Number); ok {
		return &Threshold{Bound: Real(bound), Below: holds(0, 1), At: holds(1, 1), Above: holds(2, 1)}, f.Args[0]
	}
	if bound, ok := f.Args[0].(pctl.Number); ok {
		return &Threshold{Bound: Real(bound), Below: holds(1, 0), At: holds(1, 1), Above: holds(1, 2)}, f.Args[1]
	}
	return nil, nil
}

func (t Threshold) negated() *Threshold {
	return &Threshold{Bound: t.Bound, Below: !t.Below, At: !t.At, Above: !t.Above}
}

// Decide returns the truth of the comparison for a value in v, or interval.Unit if that is open.
func (t Threshold) Decide(v interval.Interval) interval.Interval {
	bound := float64(t.Bound)
	below, at, above := v.Lo < bound, v.Contains(bound), v.Hi > bound
	mayHold := below && t.Below || at && t.At || above && t.Above
	mayFail := below && !t.Below || at && !t.At || above && !t.Above
	return interval.Interval{Lo: interval.Truth(!mayFail).Lo, Hi: interval.Truth(mayHold).Lo}
}
