package numeric

import (
	"math"
	"math/rand/v2"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
)

const (
	// laziness is the share of a sweep's step that is left out, so that no periodic chain oscillates.
	laziness = 0.25
	// restlessSweeps is where an improvement that has not come to rest is put down to rounding.
	restlessSweeps = 1 << 8
	// patientSweeps come before a mean may be given up.
	patientSweeps = 1 << 12
)

// An averaging looks for the optimal mean gain per step of an end component.
//
// Whatever potentials the states are given, the mean lies between the least and
// the greatest rise that the best choice of a state brings (Odoni, 1969). Sweeps
// and strategy improvement only serve to find potentials that level the rises.
type averaging struct {
	improvement
	bounds interval.Interval
	// noise is how much of the last bounds' width was rounding.
	noise float64
	// attained is the worse end of the bounds that picks belong to.
	attained float64
	// changed is a state whose choice has changed since the policy was evaluated.
	changed uint32
	// width is that of the bounds after the last improvement.
	width float64
}

// Mean encloses the optimal mean gain of a process that is one end component,
// and sets its picks. It needs Loops. The bounds hold even with an error.
func (s *System) Mean() (interval.Interval, error) {
	a := averaging{improvement: improvement{System: s}, bounds: s.Range, attained: math.Inf(-1), width: math.Inf(1)}
	defer s.direct.Free()
	potentials, rises := s.below.Data, s.trial.Data
	clear(potentials)
	for state := range uint32(s.States()) {
		s.picks.Data[state], _ = s.Of(state)
	}
	copy(s.policy.Data, s.picks.Data)
	s.picked = true
	for sweeps, next := 1, firstSweeps; ; sweeps++ {
		a.measure(potentials, rises)
		if err := s.Run.Poll(); err != nil || s.hurried() && sweeps >= hurriedSweeps {
			return a.bounds, err
		}
		shift(potentials, rises)
		if sweeps < next && !a.done() {
			continue
		}
		next *= 4
		if done, err := a.conclude(sweeps); done || !refused(err) {
			return a.bounds, err
		}
	}
}

// conclude offers improvement some work for each sweep so far, and goes on with long
// numbers where float64 is too coarse. It reports whether it has got all that can be had.
func (a *averaging) conclude(sweeps int) (done bool, err error) {
	limit := 64 * sweepCost * float64(sweeps) * float64(a.Transitions()) / usualStrategies
	if !a.done() {
		if err := a.improve(sweeps, limit); err != nil {
			return false, err
		}
	}
	// If neither sweeps nor strategies gain any more, the potentials are too large for float64.
	spent := a.done() || sweeps >= patientSweeps && !(a.bounds.Width() < a.width/2)
	a.width = a.bounds.Width()
	if !spent && a.changed != process.None && sweeps < restlessSweeps || a.hurried() {
		return spent, nil
	}
	size := a.bounds.Least()
	if a.signed {
		size = a.Range.Most()
	}
	if a.bounds.Width() <= max((a.Tolerance+2*a.inherited)*a.bounds.Least(), 4*a.perturbation()*size) {
		return true, nil
	}
	bounds, err := meanPrecisely(a.System, max(limit/64, leastPreciseWork))
	if err != nil {
		if spent && refused(err) {
			return true, nil
		}
		return false, err
	}
	if min(a.sign()*bounds.Lo, a.sign()*bounds.Hi) > a.attained {
		copy(a.picks.Data, a.policy.Data)
	}
	a.bounds = interval.Meet(a.bounds, bounds)
	return true, nil
}

func (a *averaging) done() bool {
	return a.bounds.Width() <= max((a.Tolerance+2*a.inherited)*a.bounds.Least(), 4*a.noise) && a.bounds.Width() < math.Inf(1)
}

// measure sets each state's best rise, improves the policy, and narrows the bounds.
func (a *averaging) measure(potentials, rises []float64) {
	flat, sign, policy := a.Flat(a.Greatest), a.sign(), a.policy.Data
	// With the sign, the policy gains at least least, and no strategy more than most.
	least, most := math.Inf(1), math.Inf(-1)
	a.noise, a.changed = 0, process.None
	for state := range uint32(len(policy)) {
		rise, slack := a.advantage(&flat, state, policy[state], potentials)
		best := sign * rise
		for choice, to := a.Of(state); choice < to; choice++ {
			rise, noise := a.advantage(&flat, state, choice, potentials)
			most = max(most, sign*rise+noise)
			if sign*rise > best+noise+slack+4*unit*math.Abs(potentials[state]) {
				best, slack, policy[state], a.changed = sign*rise, noise, choice, state
			}
		}
		rises[state] = sign * best
		slack += a.Gain(policy[state]).Width()
		least = min(least, best-slack)
		a.noise = max(a.noise, slack+4*unit*math.Abs(potentials[state]))
	}
	if least > a.attained {
		a.attained = least
		copy(a.picks.Data, policy)
	}
	if !a.Greatest {
		least, most = -most, -least
	}
	if least <= most {
		a.bounds = interval.Meet(a.bounds, interval.Interval{Lo: least, Hi: most})
	}
}

// improve tries so many strategies, each in at most limit multiplications.
func (a *averaging) improve(strategies int, limit float64) error {
	potentials, noise := a.above.Data, a.noise
	a.changed = 0
	for ; strategies > 0 && a.changed != process.None && !a.hurried(); strategies-- {
		hub := a.hub(a.changed)
		if err := a.leadTo(hub); err != nil {
			return err
		}
		if err := a.solveTrips(hub, limit); err != nil {
			return err
		}
		// A round trip from the hub gives the mean, and the rest of one each state's potential.
		trip := a.direct.Value(int(hub))
		for state := range potentials {
			rest := a.direct.Value(state)
			potentials[state] = rest.Lo - trip.Lo/trip.Hi*rest.Hi
		}
		potentials[hub] = 0
		a.measure(potentials, a.trial.Data)
		if a.done() && a.noise < a.bounds.Most()*a.Tolerance {
			return nil
		}
		a.carryOn(potentials)
	}
	// Huge potentials may come from a poor strategy, and then prove nothing about rounding.
	if a.changed != process.None || !(a.noise < a.bounds.Most()/1024) {
		a.noise = noise
	}
	return nil
}

// hub returns a state that the policy visits often, going by a random run from start.
func (a *averaging) hub(start uint32) uint32 {
	visits, random := a.trial.Data, rand.New(rand.NewPCG(1, 1))
	clear(visits)
	state, hub, steps := start, start, 4*len(visits)+64
	for step := range steps {
		choice := a.policy.Data[state]
		probs, luck, i := a.Probs(choice), random.Float64(), 0
		for ; i < len(probs)-1 && luck >= probs[i]; i++ {
			luck -= probs[i]
		}
		state = a.Targets(choice)[i]
		if step >= steps/2 {
			visits[state]++
		}
		if visits[state] > visits[hub] {
			hub = state
		}
	}
	return hub
}

// carryOn lets sweeps carry an improvement further than one step.
func (a *averaging) carryOn(potentials []float64) {
	changed := a.changed
	for sweeps := 0; sweeps < lookAhead && a.changed != process.None; sweeps++ {
		changed = a.changed
		shift(potentials, a.trial.Data)
		a.measure(potentials, a.trial.Data)
	}
	a.changed = changed
}

// shift raises the potentials by most of their rises.
func shift(potentials, rises []float64) {
	for state, rise := range rises {
		potentials[state] += (1 - laziness) * (rise - rises[0])
	}
}

// solveTrips finds what the policy gains from each state until it enters hub, and
// in how many steps. Those are the lower and the upper value of direct.
func (a *averaging) solveTrips(hub uint32, limit float64) error {
	if err := a.direct.Reset(a.Run, a.States(), a.Transitions(), false); err != nil {
		return err
	}
	gains := a.Flat(a.Greatest).Gains
	for state, choice := range a.policy.Data {
		probs, leave := a.Probs(choice), 0.0
		for i, target := range a.Targets(choice) {
			if target == hub {
				leave = probs[i]
			} else if target != uint32(state) {
				a.direct.Transition(target, probs[i])
			}
		}
		a.direct.EndState(interval.Interval{Lo: gains[choice], Hi: 1}, leave)
	}
	return a.direct.Solve(limit)
}
