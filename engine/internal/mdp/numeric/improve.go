package numeric

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
)

const (
	// lookAhead is how many sweeps choose the next strategy. They carry an
	// improvement further than one step, and cost less than an evaluation.
	lookAhead = 10
	// maxSetbacks is how often bounds may fail for no better reason than rounding.
	maxSetbacks = 8
)

// An improvement is strategy iteration on a System.
//
// The chain of a strategy is solved directly, once with a small bonus on every
// step and once with as much taken off. The two solutions are the proposed
// bounds, and the bonus is the slack that lets them be verified. Strategies are
// compared with the bonus included, so among choices that tie the one that
// gathers most of it wins, and no tie can hide a better strategy.
type improvement struct {
	*System
	started bool
	// generosity multiplies the bonus.
	generosity float64
	setbacks   int
	// coarse is a share of each value that is added to the bonus, or 0. It is far
	// above the noise, so strategies are quicker to compare and fewer are tried.
	coarse float64
	// drains says that a drain has solved the last chain, where elimination could not.
	drains bool
	// hastened says that the policy has started over from hasten.
	hastened bool
}

// advantage returns by how much a choice would raise the value of its state, and
// the most that rounding can have changed that. Working with differences keeps
// the error small in a stiff process, whose neighbours have nearly equal values.
func (m *improvement) advantage(f *process.Flat, state, choice uint32, values []float64) (rise, noise float64) {
	own := values[state]
	left := m.Leave(choice) * own
	rise, noise = f.Gains[choice]-left, math.Abs(f.Gains[choice])+math.Abs(left)
	for i := f.Start[choice]; i < f.Start[choice+1]; i++ {
		step := f.Probs[i] * (values[f.Targets[i]] - own)
		rise += step
		noise += math.Abs(step)
	}
	return rise, m.Noise*noise + Tiny
}

// bonus covers the noise of a choice, and the rounding of its state's value.
func (m *improvement) bonus(noise, value float64) float64 {
	return m.generosity * (4*noise + (8*unit+m.coarse)*math.Abs(value))
}

// run tries so many strategies, each in at most limit multiplications. It
// reports whether it has verified bounds. The first follows the given estimate.
func (m *improvement) run(estimate []float64, strategies int, limit float64) (verified bool, err error) {
	if !m.started {
		m.started, m.generosity = true, 1
		m.greedy(estimate, m.policy.Data)
	}
	// The estimate stays as it is, since iteration may go on from it.
	best, other := m.above.Data, m.trial.Data
	copy(best, estimate)
	for tried := 0; tried < strategies && m.setbacks < maxSetbacks; tried++ {
		if err := m.evaluate(best, other, limit); err != nil {
			return false, err
		}
		if m.boundsAll(best) && m.boundsPolicy(other) {
			m.adoptPolicy(best, other)
			return true, nil
		}
		if m.hurried() && m.States() > smallSystem {
			break
		}
		if m.swamped(best, other, m.tolerableWidth()) {
			if m.hastened {
				m.setbacks = maxSetbacks
				break
			}
			m.hastened = true
			if err := m.hasten(best); err != nil {
				return false, err
			}
			copy(best, estimate)
			continue
		}
		if m.coarse > 0 && m.chooseCoarsely(best) {
			continue
		}
		if !m.choose(best) {
			m.setbacks++
			if m.setbacks > 1 { // at first the bonus may just have come from a poor estimate
				m.generosity *= 4
			}
		}
	}
	return false, nil
}

// tolerableWidth is how far the bonus may part the solutions for a strategy on the way.
func (m *improvement) tolerableWidth() float64 {
	if m.coarse > 0 {
		return min(64*m.Tolerance, 0.25)
	}
	return 0.25
}

// swamped reports whether the bonus has taken the two solutions further apart than the relative width.
func (m *improvement) swamped(best, other []float64, width float64) bool {
	floor := 0x1p60 * Tiny
	if m.signed {
		floor += largest(best)
	}
	for state, x := range best {
		if !(math.Abs(x-other[state]) <= (width+2*m.inherited)*(math.Abs(x)+floor)) {
			return true
		}
	}
	return false
}

// ceiling is the best end of the range, times the sign. A bound that has reached
// it needs no proof. Its state keeps its choice, which could only chase the bonus.
func (m *improvement) ceiling() float64 { return max(m.sign()*m.Range.Lo, m.sign()*m.Range.Hi) }

// boundsAll reports whether no choice does better than the values.
func (m *improvement) boundsAll(values []float64) bool {
	flat, sign, ceiling := m.Flat(m.Greatest), m.sign(), m.ceiling()
	for state := range uint32(len(values)) {
		if sign*values[state] >= ceiling {
			continue
		}
		for choice, to := m.Of(state); choice < to; choice++ {
			if rise, noise := m.advantage(&flat, state, choice, values); !(sign*rise+noise <= 0) {
				return false
			}
		}
	}
	return true
}

// boundsPolicy reports whether the policy does at least as well as the values.
func (m *improvement) boundsPolicy(values []float64) bool {
	flat, sign := m.Flat(!m.Greatest), m.sign()
	worst := min(sign*m.Range.Lo, sign*m.Range.Hi)
	for state, choice := range m.policy.Data {
		if sign*values[state] <= worst {
			continue
		}
		if rise, noise := m.advantage(&flat, uint32(state), choice, values); !(sign*rise-noise >= 0) {
			return false
		}
	}
	return true
}
