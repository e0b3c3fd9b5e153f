package numeric

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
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
	for ; strategies > 0 && m.setbacks < maxSetbacks; strategies-- {
		if err := m.evaluate(best, other, limit); err != nil {
			return false, err
		}
		if m.boundsAll(best) && m.boundsPolicy(other) {
			if m.Greatest {
				m.adopt(other, best)
			} else {
				m.adopt(best, other)
			}
			copy(m.picks.Data, m.policy.Data)
			m.picked = true
			return true, nil
		}
		if m.hurried() && m.States() > smallSystem {
			break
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

// evaluate solves the chain of the policy, with the bonus that suits best. It
// sets best to the solution that flatters the policy, and other to the other.
func (m *improvement) evaluate(best, other []float64, limit float64) error {
	policy := m.policy.Data
	if err := m.makeLeave(policy); err != nil {
		return err
	}
	transitions := 0
	for _, choice := range policy {
		transitions += len(m.Targets(choice))
	}
	if err := m.direct.Reset(m.Run, len(policy), transitions, false); err != nil {
		return err
	}
	flat := m.Flat(m.Greatest)
	for state, choice := range policy {
		probs := m.Probs(choice)
		for i, target := range m.Targets(choice) {
			m.direct.Transition(target, probs[i])
		}
		_, noise := m.advantage(&flat, uint32(state), choice, best)
		bonus, gain := m.bonus(noise, best[state]), m.Gain(choice)
		m.direct.EndState(interval.Interval{Lo: gain.Lo - bonus, Hi: gain.Hi + bonus}, m.Leave(choice))
	}
	if err := m.direct.Solve(limit); err != nil {
		return err
	}
	for state := range policy {
		v := m.direct.Value(state)
		best[state], other[state] = v.Lo, v.Hi
		if m.Greatest {
			best[state], other[state] = v.Hi, v.Lo
		}
	}
	return nil
}

// boundsAll reports whether no choice does better than the values.
func (m *improvement) boundsAll(values []float64) bool {
	flat, sign := m.Flat(m.Greatest), m.sign()
	for state := range uint32(len(values)) {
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
	for state, choice := range m.policy.Data {
		if rise, noise := m.advantage(&flat, uint32(state), choice, values); !(sign*rise-noise >= 0) {
			return false
		}
	}
	return true
}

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
