package numeric

import "math"

// choose improves the policy and its values by sweeps, and reports whether the policy has changed.
func (m *improvement) choose(values []float64) (changed bool) {
	flat, sign, policy := m.Flat(m.Greatest), m.sign(), m.policy.Data
	for range lookAhead {
		switched := false
		for state := range uint32(len(values)) {
			kept := policy[state]
			rise, noise := m.advantage(&flat, state, kept, values)
			best := sign*rise + m.bonus(noise, values[state])
			for choice, to := m.Of(state); choice < to; choice++ {
				if choice == kept {
					continue
				}
				rise, noise := m.advantage(&flat, state, choice, values)
				bonus := m.bonus(noise, values[state])
				if sign*rise+bonus/2 > best {
					best, policy[state], switched = sign*rise+bonus, choice, true
				}
			}
			values[state] += sign * best
		}
		if !switched {
			break
		}
		changed = true
	}
	return changed
}

// chooseCoarsely is choose for a bonus beside which the noise does not count.
func (m *improvement) chooseCoarsely(values []float64) (changed bool) {
	flat, sign, policy := m.Flat(m.Greatest), m.sign(), m.policy.Data
	first, start, targets, gains := flat.First, flat.Start, flat.Targets, flat.Gains
	probs, share := flat.Probs[:len(targets)], m.generosity*m.coarse
	for range lookAhead {
		switched, choice, at := false, uint32(0), uint32(0)
		for state, kept := range policy {
			best, pick, own := math.Inf(-1), kept, 0.0
			for end := first[state+1]; choice < end; choice++ {
				sum := gains[choice]
				for end := start[choice+1]; at < end; at++ {
					sum += probs[at] * values[targets[at]]
				}
				if choice == kept {
					own = sign * sum
				}
				if sign*sum > best {
					best, pick = sign*sum, choice
				}
			}
			bonus := share * math.Abs(own)
			if best > own+bonus/2 {
				own, policy[state], switched = best, pick, true
			}
			values[state] = sign * (own + bonus)
		}
		if !switched {
			break
		}
		changed = true
	}
	return changed
}
