package numeric

import "math"

// hasten starts over from the policy that heads for the exits. A first policy that
// ties have led astray can be far stiffer than any good one. hops is scratch space.
func (m *improvement) hasten(hops []float64) error {
	if err := m.graph.Build(m.Run, m.Workers, &m.Process); err != nil {
		return err
	}
	clear(hops)
	queue := m.policy.Data[:0]
	reach := func(choice uint32, distance float64) {
		if owner := m.graph.Owner(choice); hops[owner] == 0 {
			hops[owner], queue = distance, append(queue, owner)
		}
	}
	for choice := range uint32(m.Choices()) {
		if m.Leave(choice) > 0 {
			reach(choice, 1)
		}
	}
	for next := 0; next < len(queue); next++ { //nolint:intrange // the queue grows
		for _, choice := range m.graph.Entering(queue[next]) {
			reach(choice, hops[queue[next]]+1)
		}
	}
	for state := range uint32(len(hops)) {
		nearest := math.Inf(1)
		for choice, to := m.Of(state); choice < to; choice++ {
			mean, probs := 0.0, m.Probs(choice)
			for i, target := range m.Targets(choice) {
				mean += probs[i] * hops[target]
			}
			if mean < nearest {
				nearest, m.policy.Data[state] = mean, choice
			}
		}
	}
	return m.Run.Poll()
}

// choose improves the policy and its values by sweeps, and reports whether the policy has changed.
func (m *improvement) choose(values []float64) (changed bool) {
	flat, sign, policy := m.Flat(m.Greatest), m.sign(), m.policy.Data
	ceiling := m.ceiling()
	for range lookAhead {
		switched := false
		for state := range uint32(len(values)) {
			if sign*values[state] >= ceiling {
				continue
			}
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
			values[state] = sign * min(sign*values[state]+best, ceiling)
		}
		if !switched {
			break
		}
		changed = true
	}
	return changed
}

// chooseCoarsely is choose for a bonus that is a share of each value, beside which the noise does not count.
func (m *improvement) chooseCoarsely(values []float64) (changed bool) {
	flat, sign, policy := m.Flat(m.Greatest), m.sign(), m.policy.Data
	first, start, targets, gains := flat.First, flat.Start, flat.Targets, flat.Gains
	probs, share := flat.Probs[:len(targets)], m.generosity*m.coarse
	ceiling := m.ceiling()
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
			if best > own+bonus/2 && own+bonus < ceiling {
				own, policy[state], switched = best, pick, true
			}
			values[state] = sign * min(own+bonus, ceiling)
		}
		if !switched {
			break
		}
		changed = true
	}
	return changed
}
