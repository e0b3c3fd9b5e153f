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
	// tried holds the policies that have been evaluated since the last setback.
	tried trail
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

// ceiling is the best end of the range, times the sign. A bound that has reached
// it needs no proof. Its state keeps its choice, which could only chase the bonus.
func (m *improvement) ceiling() float64 { return max(m.sign()*m.Range.Lo, m.sign()*m.Range.Hi) }
