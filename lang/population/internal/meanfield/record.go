package meanfield

import (
	"math"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
)

// An errorRecord gathers what the numbers that were handed over may be off by,
// beyond lang.Accuracy. Several workers write it.
type errorRecord struct {
	// worst holds the bits of the greatest excess of a row, and last the last tick with any.
	worst, last atomic.Uint64
	// leak holds the bits of the chance that merged ticks leave out.
	leak                     atomic.Uint64
	tied, fewDigits, assumed atomic.Bool
}

func raise(x *atomic.Uint64, to uint64) {
	for old := x.Load(); old < to && !x.CompareAndSwap(old, to); {
		old = x.Load()
	}
}

func set(flag *atomic.Bool, holds bool) {
	if holds && !flag.Load() {
		flag.Store(true)
	}
}

func (r *errorRecord) noteStep(tick int64, excess float64, now moment, doubts expr.Doubts) {
	if now.lost {
		excess = 1
	}
	if excess > 0 {
		raise(&r.worst, math.Float64bits(excess)) // positive floats are in the order of their bits
		raise(&r.last, uint64(tick))
	}
	set(&r.tied, now.tied || doubts.Tie)
}

func (r *errorRecord) noteValue(value number.Ball, now moment, doubts expr.Doubts) {
	set(&r.tied, now.tied || doubts.Tie)
	set(&r.fewDigits, now.lost || !value.Within(accurate) && math.Abs(value.Hi) <= math.MaxFloat64)
}

// deviation is that of a chain from the tick start, whose formulas have a record of their own.
func (r *errorRecord) deviation(start int64, formulas *errorRecord) lang.Deviation {
	// A path takes one row at each tick, and so differs from the true one with at most this probability.
	ticks := max(float64(r.last.Load())-float64(start), 0) + 1
	d := lang.Deviation{Absolute: min(math.Float64frombits(r.worst.Load())*ticks+math.Float64frombits(r.leak.Load()), 1)}
	if r.assumed.Load() {
		d.Warnings = append(d.Warnings, "the result assumes a settled mean field: the fractions repeat in floating point, but are not proved to stay there")
	}
	if r.tied.Load() || formulas.tied.Load() {
		d.Warnings = append(d.Warnings, "values of the mean field that rounding cannot tell apart counted as equal")
	}
	if formulas.fewDigits.Load() {
		d.Warnings = append(d.Warnings, "a formula reads a value of the mean field that rounding has left with few digits")
	}
	return d
}
