package numeric

import (
	"cmp"
	"errors"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// evaluate solves the chain of the policy, with the bonus that suits best. It
// sets best to the solution that flatters the policy, and other to the other.
func (m *improvement) evaluate(best, other []float64, limit float64) error {
	if err := m.makeLeave(m.policy.Data); err != nil {
		return err
	}
	flat := m.Flat(m.Greatest)
	gainOf := func(state int, choice uint32) interval.Interval {
		_, noise := m.advantage(&flat, uint32(state), choice, best)
		bonus, gain := m.bonus(noise, best[state]), m.Gain(choice)
		return interval.Interval{Lo: gain.Lo - bonus, Hi: gain.Hi + bonus}
	}
	var d drain
	defer d.free()
	value, err := m.direct.Value, eliminate.ErrCostly
	if !m.drains {
		err = m.eliminate(gainOf, limit)
	}
	if err != nil && refused(err) {
		m.direct.Free()
		value, m.drains = d.Value, m.drain(&d, gainOf) == nil
		if m.drains {
			err = nil
		}
	}
	if err != nil {
		return cmp.Or(m.Run.Poll(), err)
	}
	for state := range best {
		v := value(state).Clamp(m.Range)
		best[state], other[state] = v.Lo, v.Hi
		if m.Greatest {
			best[state], other[state] = v.Hi, v.Lo
		}
	}
	return nil
}

func (m *improvement) eliminate(gainOf func(state int, choice uint32) interval.Interval, limit float64) error {
	policy, transitions := m.policy.Data, 0
	for _, choice := range policy {
		transitions += len(m.Targets(choice))
	}
	if err := m.direct.Reset(m.Run, len(policy), transitions, false); err != nil {
		return err
	}
	for state, choice := range policy {
		probs := m.Probs(choice)
		for i, target := range m.Targets(choice) {
			m.direct.Transition(target, probs[i])
		}
		m.direct.EndState(gainOf(state, choice), m.Leave(choice))
	}
	return m.direct.Solve(limit)
}

func (m *improvement) drain(d *drain, gainOf func(state int, choice uint32) interval.Interval) error {
	if err := d.reset(m.Run.Budget, m.States()); err != nil {
		return err
	}
	for state, choice := range m.policy.Data {
		d.sums.Data[state] = gainOf(state, choice)
	}
	return d.solve(m.Run, &m.Process, m.policy.Data, m.bonus(0, 1)/8)
}

func refused(err error) bool {
	return err == nil || errors.Is(err, eliminate.ErrCostly) || errors.Is(err, store.ErrMemory)
}
