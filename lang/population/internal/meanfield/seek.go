package meanfield

import (
	"context"
	"fmt"
)

// farTick is the tick from which a start may rest on an assumed end. Those before are computed.
const farTick = 1 << 20

// Seek returns the tick that stands for the given one, which is not negative.
// settled says that it does so only by the assumed end.
func (t *Trajectory) Seek(ctx context.Context, tick int64) (_ int64, settled bool, err error) {
	for known := t.computed(); ; known += 1 << t.shift {
		proved, assumed := t.ends.proved.Load(), t.ends.assumed.Load()
		switch {
		case assumed != nil && tick > max(assumed.last, min(farTick, t.limits.seek)):
			return assumed.fold(tick), true, nil
		case proved != nil && tick > proved.last && proved.err != nil:
			return 0, false, proved.err
		case proved != nil && tick > proved.last:
			return proved.fold(tick), false, nil
		case tick < known:
			return tick, false, nil
		case ctx.Err() != nil:
			return 0, false, ctx.Err()
		case known > t.limits.seek:
			return 0, false, fmt.Errorf("cannot reach tick %d: the fractions still change after %d ticks, and no more are computed to find a start",
				tick, t.limits.seek)
		}
		t.at(known)
	}
}

// end returns the end of the chain that is settled or not, or nil while none is known.
func (t *Trajectory) end(settled bool) *end {
	if e := t.ends.assumed.Load(); settled && e != nil {
		return e
	}
	return t.ends.proved.Load()
}

// next returns the tick after this one, or an earlier one with the same future.
func (t *Trajectory) next(tick int64, settled bool) (int64, error) {
	t.at(tick)
	if e := t.end(settled); e != nil && e.last == tick {
		return e.loop, e.err
	}
	return tick + 1, nil
}

// shown appends the fractions of a tick as people see them, with 0 for those that have faded.
func (t *Trajectory) shown(room []float64, tick int64) []float64 {
	for _, fraction := range t.at(tick).fractions {
		if fraction.Hi <= faded && !fraction.Within(accurate) {
			fraction.Hi = 0
		}
		room = append(room, fraction.Hi)
	}
	return room
}

// Walk calls yield with the fractions at each tick from 0 to last.
func (t *Trajectory) Walk(last int64, yield func(tick int64, fractions []float64) error) error {
	var fractions []float64
	for tick, merged := int64(0), int64(0); tick <= last; tick++ {
		fractions = t.shown(fractions[:0], merged)
		err := yield(tick, fractions)
		if err == nil && tick < last {
			merged, err = t.next(merged, false)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
