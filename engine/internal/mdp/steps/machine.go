package steps

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

// leastValue is what a smaller positive value is raised to, so that 0 is always exact.
const leastValue = 0x1p-900

// A machine runs a program for many steps. Its numbers are not negative, so
// their bits are ordered as they are, and integer instructions find the best.
type machine struct {
	program
	region *region.Region
	levels *levels
	// flip turns the order of the bits round, for a minimum.
	flip      uint64
	now, next store.Array[uint64]
	// changed marks the blocks that the last step has changed, and before counts those ahead of each.
	changed store.Array[bool]
	before  store.Array[uint32]
	due     store.Array[uint32]
}

func (m *machine) free() {
	m.program.free()
	m.now.Free()
	m.next.Free()
	m.changed.Free()
	m.before.Free()
	m.due.Free()
}

// load compiles one end of the bounds, and takes that of the values with no step to go.
func (m *machine) load(backup *bellman.Backup, upper bool) error {
	c := compiler{program: &m.program, backup: backup, region: m.region, levels: m.levels, upper: upper}
	if err := c.compile(); err != nil {
		return err
	}
	b, blocks := m.region.Run.Budget, len(m.blocks.Data)
	err := errors.Join(m.now.Resize(b, m.slots()), m.next.Resize(b, m.slots()), m.changed.Resize(b, blocks), m.before.Resize(b, blocks+1), m.due.Resize(b, blocks))
	if err != nil {
		return store.ErrMemory
	}
	if !backup.Greatest {
		m.flip = math.MaxUint64
	}
	for place, id := range m.levels.order.Data {
		if !(backup.Values[id].Lo >= 0) {
			return errUnsuited
		}
		m.now.Data[place] = raised(end(backup.Values[id], upper, &m.spread))
	}
	for sink := range store.Sinks {
		x := raised(max(end(backup.Values[sink], upper, new(float64)), 0))
		m.now.Data[m.states+int(sink)], m.next.Data[m.states+int(sink)] = x, x
	}
	for i := range m.changed.Data {
		m.changed.Data[i] = true
	}
	return nil
}

func raised(x float64) uint64 {
	if x > 0 && x < leastValue {
		return math.Float64bits(leastValue)
	}
	return math.Float64bits(math.Abs(x)) // not -0
}

// drift is the relative error that one step adds.
func (m *machine) drift(excess float64) interval.Drift {
	return interval.MeanDrift(m.longest) + interval.Input + interval.Roundings(4) + 3*interval.Beyond(excess)
}

// run takes so many steps, and returns how many it has got through.
func (m *machine) run(steps int) (int, error) {
	r := m.region.Run
	for step := range steps {
		due := m.dueBlocks((m.levels.within(steps-step-1, m.states) + blockStates - 1) / blockStates)
		if len(due) == 0 {
			break // an exact fixed point
		}
		parallel.Local(r.Workers, len(due), 32, func(_, from, to int) {
			for _, at := range due[from:to] {
				m.changed.Data[at] = m.compute(int(at))
			}
		})
		m.now, m.next = m.next, m.now
		if err := r.Poll(); err != nil {
			return step + 1, err
		}
	}
	return steps, nil
}

// dueBlocks lists those of the first blocks that read one that has changed.
func (m *machine) dueBlocks(blocks int) []uint32 {
	before, due := m.before.Data, m.due.Data[:0]
	for at, changed := range m.changed.Data {
		before[at+1] = before[at]
		if changed {
			before[at+1]++
		}
	}
	for at, b := range m.blocks.Data[:blocks] {
		if before[b.last+1] > before[b.first] {
			due = append(due, uint32(at))
		}
	}
	clear(m.changed.Data)
	return due
}

// compute gives the states of a block their next values, and reports whether any differs.
func (m *machine) compute(at int) bool {
	b, lastMixture := m.blocks.Data[at], uint32(len(m.mixtures.Data))
	if at+1 < len(m.blocks.Data) {
		lastMixture = m.blocks.Data[at+1].mixture
	}
	now, from, to := m.now.Data, at*blockStates, min((at+1)*blockStates, m.states)
	m.mix(m.mixtures.Data[b.mixture:lastMixture], now[m.states+int(store.Sinks)+int(b.mixture):])
	next := m.next.Data[from:to]
	best(m.options.Data[b.option:], now, next, m.flip)
	if len(m.gains.Data) > 0 {
		for i, gain := range m.gains.Data[from:to] {
			next[i] = math.Float64bits(math.Float64frombits(next[i]) + gain)
		}
	}
	for i, old := range now[from:to] {
		if next[i] != old {
			return true
		}
	}
	return false
}

func (m *machine) mix(mixtures []mixture, out []uint64) {
	now, targets := m.now.Data, m.targets.Data
	probs := m.probs.Data[:len(targets)]
	for i, mixture := range mixtures {
		sum := mixture.gain
		for j := mixture.from; j < mixture.to; j++ {
			sum += probs[j] * math.Float64frombits(now[targets[j]])
		}
		out[i] = raised(sum)
	}
}

// best sets each element of out to the best of its options.
func best(options [][4]uint32, slots, out []uint64, flip uint64) {
	at := 0
	for i := range out {
		top := uint64(0)
		for group := uint32(more); group >= more; at++ {
			o := &options[at]
			group = o[3]
			top = max(top, slots[o[0]]^flip, slots[o[1]]^flip, max(slots[o[2]]^flip, slots[group&^more]^flip))
		}
		out[i] = top ^ flip
	}
}
