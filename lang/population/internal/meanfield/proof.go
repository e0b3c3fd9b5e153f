package meanfield

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

const (
	// accurate is the relative radius within which a probability keeps to lang.Accuracy.
	accurate = 0x1p-50
	// negligible is the most that all flows of fading fractions may add up to,
	// relative to the least fraction that stays.
	negligible = 0x1p-100
	// maxProofStates is the most states for which a contraction is looked for.
	maxProofStates = 256
	// maxBoxFractions limits the period times the number of states.
	maxBoxFractions = 1 << 15
)

// A proof shows that the true fractions stay in a box for ever, a ball for each
// state at each tick of a period. It has three parts.
//
// The fading fractions shrink by a factor in every period, so all that they
// still move adds up to a negligible amount. Without them, the other states fall
// into groups that keep their totals. And apart from those totals, a period
// draws all points of the box together.
type proof struct {
	stepper
	start []number.Ball
	faded float64 // the greatest fraction that is taken to fade
	// box has the period's ticks and the one after them, without the fading fractions.
	box    [][]number.Ball
	groups kernel.Groups // of the states at each tick of the period
	// fading bounds the fractions that box leaves out, and leak all that they still move.
	fading [][]expr.Fading
	leak   float64
	least  float64 // of the fractions that stay
}

// prove returns the loop that stands for all ticks from c on, or nil.
func prove(k *kernel.Kernel, c *cursor, period int64, faded float64) *end {
	if period*int64(len(c.fractions)) > maxBoxFractions {
		return nil
	}
	// A narrower box is harder to stay in, but an action that cancels needs it.
	for _, width := range []float64{0x1p-58, 0x1p-70, 0x1p-82} {
		p := &proof{stepper: newStepper(k), start: c.fractions, faded: faded}
		if !p.follow(int(period), width) {
			continue
		}
		if !p.fades(16+c.tick/(16*period)) || !p.contracts(width) {
			return nil
		}
		return &end{loop: c.tick, last: c.tick + period - 1, box: p.wholeBox(), faded: faded, leak: p.leak / p.least}
	}
	return nil
}

// follow takes a box around the start through one period. It reports whether
// each probability is all but constant in it, be it 0.
func (p *proof) follow(period int, width float64) bool {
	n := len(p.start)
	m := withoutFading(nil, p.start, p.faded)
	for s := range m {
		m[s].Radius = width * m[s].Hi
	}
	p.box, p.groups = [][]number.Ball{m}, make(kernel.Groups, period*n)
	p.groups.Reset()
	for tick := range period {
		for s, fraction := range m {
			if !fraction.IsZero() && !p.link(m, s, tick*n, (tick+1)%period*n) {
				return false
			}
		}
		next := make([]number.Ball, n)
		if p.step(next, m, nil) != nil {
			return false
		}
		m, p.box = next, append(p.box, next)
	}
	sameZeros := slices.EqualFunc(p.box[0], m, func(a, b number.Ball) bool { return a.IsZero() == b.IsZero() })
	return sameZeros && !p.Doubts.Jump
}

// link joins state s to the groups of its targets, and reports whether its row is accurate.
func (p *proof) link(m []number.Ball, s, from, to int) bool {
	row, fault := p.Row(s, &expr.Point{Fractions: m})
	for _, entry := range row {
		if !entry.Prob.Within(accurate) {
			return false
		}
		p.groups.Join(from+s, to+entry.To)
	}
	return fault == nil
}

// fades looks for bounds on the fading fractions that one period shrinks. It adds
// the present bounds to what a period leaves of the last try, until that is enough
// or it has tried effort times.
func (p *proof) fades(effort int64) bool {
	present := make([]float64, len(p.start))
	p.least = 1
	for s, fraction := range p.start {
		if p.box[0][s].IsZero() {
			present[s] = fraction.Magnitude()
		} else {
			p.least = min(p.least, fraction.Hi)
		}
	}
	bounds := slices.Clone(present)
	for range effort {
		after := p.fade(bounds)
		factor, order, moved := 0.0, 1.0, 0.0
		for s, fraction := range after {
			switch {
			case !p.box[0][s].IsZero(), fraction.Gap == 0:
			case fraction.Order < 1 || !(fraction.Gap <= min(1e20*p.faded, negligible)):
				return false
			default:
				factor = max(factor, fraction.Gap/bounds[s])
				bounds[s] = present[s] + fraction.Gap
			}
			if fraction.Gap != 0 {
				order, moved = min(order, fraction.Order), moved+fraction.Gap
			}
		}
		if p.Doubts.Jump {
			return false
		}
		if factor < 1-0x1p-40 {
			p.leak = 2 * moved / (1 - math.Pow(factor, order))
			return p.leak <= negligible*p.least
		}
	}
	return false
}

// fade takes fading fractions with the given bounds through one period.
func (p *proof) fade(bounds []float64) []expr.Fading {
	m := make([]expr.Fading, len(bounds))
	for s := range m {
		m[s] = expr.Fading{Limit: p.box[0][s], Gap: bounds[s], Order: 1}
	}
	p.fading = p.fading[:0]
	for _, limits := range p.box[1:] {
		p.fading = append(p.fading, m)
		next := make([]expr.Fading, len(m))
		for s, fraction := range m {
			if !fraction.Limit.IsZero() || fraction.Gap != 0 {
				p.Fade(s, m, func(to int, prob expr.Fading) { next[to] = next[to].Add(fraction.Mul(prob)) })
			}
		}
		for s := range next {
			next[s].Limit = limits[s]
		}
		m = next
	}
	return m
}

// wholeBox puts the fading fractions back into the box.
func (p *proof) wholeBox() [][]number.Ball {
	for tick, m := range p.fading {
		for s, fraction := range m {
			if fraction.Limit.IsZero() && fraction.Gap != 0 {
				p.box[tick][s] = number.Ball{Hi: floor, Radius: max(floor, fraction.Gap)}
			}
		}
	}
	return p.box[:len(p.fading)]
}
