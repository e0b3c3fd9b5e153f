package numeric

import "math"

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
		usable, err := m.propose(best, other, limit)
		if !usable || err != nil {
			return false, err
		}
		if m.boundsAll(best) && m.boundsPolicy(other) {
			m.adoptPolicy(best, other)
			return true, nil
		}
		if m.hurried() && m.States() > smallSystem {
			break
		}
		m.advance(best)
	}
	return false, nil
}

// advance goes on to a better policy, or counts a setback.
func (m *improvement) advance(values []float64) {
	// A loop that costs less than the bonus is chosen again and again, and undone by makeLeave.
	circling := m.tried.repeats(m.policy.Data)
	changed := m.coarse > 0 && m.chooseCoarsely(values) || m.choose(values)
	if changed && !circling {
		return
	}
	m.setbacks++
	m.tried = nil
	if !changed && m.setbacks > 1 { // at first the bonus may just have come from a poor estimate
		m.generosity *= 4
	}
}

// propose evaluates the policy, and reports whether the bonus has left the
// solutions usable. If not it tries a smaller bonus, and once another policy.
func (m *improvement) propose(best, other []float64, limit float64) (usable bool, err error) {
	const widest = 0.25
	// The bonus may at first rest on values that are far larger than the policy's own.
	for own := false; ; own = true {
		if own {
			clear(best)
			if err := m.evaluate(best, other, limit); err != nil {
				return false, err
			}
		}
		if err := m.evaluate(best, other, limit); err != nil {
			return false, err
		}
		switch {
		case !m.swamped(best, other, widest):
			return true, nil
		case !own:
		case m.coarse > 0:
			m.coarse = 0
		case !m.hastened:
			m.hastened = true
			if err := m.hasten(best); err != nil {
				return false, err
			}
		default:
			m.setbacks = maxSetbacks
			return false, nil
		}
	}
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
