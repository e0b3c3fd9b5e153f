package steps

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// blockStates is how many states are computed, or skipped, together.
	blockStates = 256
	// more marks a group of options that is not its state's last.
	more = 1 << 31
	// leastProb keeps every product of a program from underflowing.
	leastProb = 0x1p-100
)

// errUnsuited reports numbers that a program cannot work with.
var errUnsuited = errors.New("the numbers are negative or extreme")

// A program is one step of an operator, laid out for speed: on one end of the
// bounds, in plain floating point, with the states numbered by their levels.
//
// It reads an array of slots: the states, then the three sinks, then the mixtures.
// A mixture is a choice that has to be computed. Most choices just lead to one
// state, so a state's value is the best of a few slots, which takes no branch.
type program struct {
	states  int
	blocks  store.Array[block]
	options store.Array[[4]uint32]
	// gains holds what all choices of each state earn. It is empty without rewards.
	gains    store.Array[float64]
	mixtures store.Array[mixture]
	targets  store.Array[uint32]
	probs    store.Array[float64]

	// longest is the most transitions of a choice, and spread the greatest
	// relative width of a reward.
	longest int
	spread  float64
}

// A block says where the code for some states starts, and which blocks it reads.
type block struct {
	option, mixture uint32
	first, last     uint32
}

type mixture struct {
	gain     float64
	from, to uint32
}

func (p *program) free() {
	p.blocks.Free()
	p.options.Free()
	p.gains.Free()
	p.mixtures.Free()
	p.targets.Free()
	p.probs.Free()
}

func (p *program) slots() int { return p.states + int(store.Sinks) + len(p.mixtures.Data) }

// A compiler makes a program of the states in some levels.
type compiler struct {
	*program
	backup *bellman.Backup
	region *region.Region
	levels *levels
	upper  bool
	// chosen lists the slots of the current state's choices.
	chosen store.Array[uint32]
}

// end returns the end of v that the program is for, and widens spread to cover v.
func end(v interval.Interval, upper bool, spread *float64) float64 {
	if v.Lo != v.Hi {
		*spread = max(*spread, min(v.Width()/v.Hi, 1))
	}
	if upper {
		return v.Hi
	}
	return v.Lo
}

func (c *compiler) compile() error {
	defer c.chosen.Free()
	order, budget := c.levels.order.Data, c.region.Run.Budget
	if len(order)+c.region.Transitions >= more/2 {
		return errUnsuited
	}
	c.free()
	c.states = len(order)
	if c.backup.Earn != nil {
		if err := c.gains.Resize(budget, len(order)); err != nil {
			return err
		}
	}
	for place, id := range order {
		if place%blockStates == 0 {
			at := uint32(place / blockStates)
			b := block{option: uint32(len(c.options.Data)), mixture: uint32(len(c.mixtures.Data)), first: at, last: at}
			if err := errors.Join(c.blocks.Append(budget, b), c.region.Run.Poll()); err != nil {
				return err
			}
		}
		if err := c.state(place, id); err != nil {
			return err
		}
	}
	return nil
}

func (c *compiler) state(place int, id uint32) error {
	budget := c.region.Run.Budget
	if c.region.Marks.Data[id] != region.Inner {
		open := uint32(c.states) + store.Unknown
		return c.options.Append(budget, [4]uint32{open, open, open, open})
	}
	rows, earnings := &c.backup.Rows, c.backup.Earnings
	choices, shared := rows.Choices(id), true
	for k := 1; k < choices; k++ {
		shared = shared && earnings.Of(id, k) == earnings.Of(id, 0)
	}
	if err := c.chosen.Resize(budget, (choices+3)/4*4); err != nil {
		return err
	}
	from, _ := rows.Span(id)
	for k := range choices {
		if earnings.Of(id, k).Lo < 0 {
			return errUnsuited
		}
		gain, to := end(earnings.Of(id, k), c.upper, &c.spread), rows.ChoiceEnd(from)
		if shared && gain != 0 {
			c.gains.Data[place], gain = gain, 0
		}
		slot, err := c.choice(gain, from, to)
		if err != nil {
			return err
		}
		c.chosen.Data[k], from = slot, to
	}
	for k := choices; k < len(c.chosen.Data); k++ {
		c.chosen.Data[k] = c.chosen.Data[0]
	}
	for rest := c.chosen.Data; len(rest) > 0; rest = rest[4:] {
		group := [4]uint32(rest)
		if len(rest) > 4 {
			group[3] |= more
		}
		if err := c.options.Append(budget, group); err != nil {
			return err
		}
	}
	return nil
}

// choice returns the slot that holds the value of a choice.
func (c *compiler) choice(gain float64, from, to int) (uint32, error) {
	rows, budget := &c.backup.Rows, c.region.Run.Budget
	if to == from+1 && gain == 0 {
		return c.slot(rows.Targets[from]), nil
	}
	m := mixture{gain: gain, from: uint32(len(c.targets.Data)), to: uint32(len(c.targets.Data) + to - from)}
	if errors.Join(c.mixtures.Append(budget, m), c.targets.Resize(budget, int(m.to)), c.probs.Resize(budget, int(m.to))) != nil {
		return 0, store.ErrMemory
	}
	total := 0.0
	for i := from; i < to; i++ {
		total += math.Abs(rows.Prob(i))
	}
	for i := from; i < to; i++ {
		at, p := int(m.from)+i-from, math.Abs(rows.Prob(i))/total
		if p < leastProb {
			return 0, errUnsuited
		}
		c.targets.Data[at], c.probs.Data[at] = c.slot(rows.Targets[i]), p
	}
	c.longest = max(c.longest, to-from)
	return uint32(c.slots() - 1), nil
}

// slot returns that of a successor, and notes that the current block reads it.
func (c *compiler) slot(id uint32) uint32 {
	sinks := uint32(c.states)
	switch c.region.Marks.Data[id] {
	case region.Yes:
		return sinks + store.Yes
	case region.No:
		return sinks + store.No
	}
	if c.levels.places.Data[id] == 0 {
		return sinks + store.Unknown
	}
	place, b := c.levels.places.Data[id]-1, &c.blocks.Data[len(c.blocks.Data)-1]
	b.first, b.last = min(b.first, place/blockStates), max(b.last, place/blockStates)
	return place
}
