package meanfield

import (
	"fmt"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// A fraction that decays for ever must not reach 0, since frc(X) > 0 stays true.
// Its centre stops at floor, with a radius that reaches down to 0.
const floor = 1e-250

// A fraction up to faded has all but reached 0. A slow decay takes too long to get
// there, so from slowTick on a proof may also begin at slowlyFaded.
const (
	faded       = 1e20 * floor
	slowlyFaded = 1e-40
	slowTick    = 1 << 17
)

// fadedAt returns the greatest fraction that may count as fading at a tick.
func fadedAt(tick int64) float64 {
	if tick >= slowTick {
		return slowlyFaded
	}
	return faded
}

// withoutFading appends m to room, with 0 for its fractions up to the given size.
func withoutFading(room, m []number.Ball, size float64) []number.Ball {
	for _, fraction := range m {
		if fraction.Hi <= size {
			fraction = number.Ball{}
		}
		room = append(room, fraction)
	}
	return room
}

// A stepper applies K. It is scratch space for one goroutine.
type stepper struct {
	*kernel.Evaluator
	kernel *kernel.Kernel
}

func newStepper(k *kernel.Kernel) stepper { return stepper{k.NewEvaluator(), k} }

func (st stepper) explain(fault *kernel.Fault, tick int64, m []number.Ball) error {
	return st.kernel.Explain(fault, fmt.Sprintf("at tick %d", tick), withoutFading(nil, m, faded))
}

// step sets next to m K(m). If slopes is not nil, it gets the derivative of that by m.
func (st stepper) step(next, m []number.Ball, slopes *ballMatrix) *kernel.Fault {
	clear(next)
	if slopes != nil {
		clear(slopes.cells)
	}
	at := expr.Point{Fractions: m}
	for s, fraction := range m {
		if fraction.IsZero() {
			continue
		}
		row, fault := st.Row(s, &at)
		if fault != nil && fraction.Hi != 0 {
			return fault
		}
		if fault != nil { // the state is most likely empty, and its agents could go anywhere
			st.spread(next, s, fraction.Radius)
			continue
		}
		for _, entry := range row {
			flow := fraction.Mul(entry.Prob)
			if !next[entry.To].IsZero() {
				flow = flow.Add(next[entry.To])
			}
			next[entry.To] = flow
		}
		if slopes != nil {
			st.differentiate(slopes, s, fraction, row)
		}
	}
	return nil
}

func (st stepper) spread(next []number.Ball, s int, doubt float64) {
	st.Doubts.Jump = true
	next[s] = next[s].Widened(doubt)
	for _, move := range st.kernel.States[s].Moves {
		next[move.To] = next[move.To].Widened(doubt)
	}
}

// differentiate adds the derivatives of the flows out of state s, whose row was just computed.
func (st stepper) differentiate(slopes *ballMatrix, s int, fraction number.Ball, row []kernel.Entry) {
	for _, entry := range row {
		slopes.add(entry.To, s, entry.Prob)
	}
	st.Slopes(s, func(to, by int, slope number.Ball) {
		flow := fraction.Mul(slope)
		slopes.add(to, by, flow)
		slopes.add(s, by, flow.Neg())
	})
}

// keepAboveFloor moves the centres that have sunk below the floor back to it.
func keepAboveFloor(m []number.Ball) {
	for s, fraction := range m {
		if fraction.Hi > 0 && fraction.Hi < floor {
			m[s] = number.Ball{Hi: floor, Radius: max(floor, fraction.Magnitude())}
		}
	}
}
