package slice

import (
	"math/bits"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// A Slice resets variables in packed states.
type Slice struct {
	// Unread are always reset, and Dead at some locations of their module.
	Unread, Dead []*expr.Var
	// Idle are those of Unread whose updates cannot fail, so that they might as well be left out.
	Idle []*expr.Var

	start  []uint64
	always []field
	tables []table
}

// A field is some bits of one word.
type field struct {
	word int32
	mask uint64
}

// A table finds the fields that are dead at a location. It is open-addressed, and mostly empty.
type table struct {
	control field
	shift   int
	slots   []slot
}

type slot struct {
	location uint64
	dead     []field
}

// Varies reports whether v may have more than one value.
func (a *Analysis) Varies(v *expr.Var) bool {
	return a.uses == nil || a.uses[v.ID].writer != nobody || a.system.Init != nil
}

// For returns the slice for a formula that reads the given variables, or nil if all matter.
func (a *Analysis) For(read []*expr.Var) *Slice {
	if a.uses == nil {
		return nil
	}
	s, needed, kept := &Slice{start: a.system.Start}, slices.Clone(a.needed), make([]bool, len(a.needed))
	for _, v := range read {
		a.need(needed, v)
		kept[v.ID] = true
	}
	for _, v := range a.system.Vars {
		if needed[v.ID] || !a.Varies(v) {
			continue
		}
		s.Unread, s.always = append(s.Unread, v), withVariable(s.always, v)
		if !a.uses[v.ID].mayFail {
			s.Idle = append(s.Idle, v)
		}
	}
	for _, c := range a.controls {
		s.addControl(c, func(v *expr.Var) bool { return needed[v.ID] && !kept[v.ID] })
	}
	if s.Unread == nil && s.Dead == nil {
		return nil
	}
	slices.SortFunc(s.Dead, func(v, w *expr.Var) int { return v.ID - w.ID })
	s.Dead = slices.Compact(s.Dead)
	return s
}

func withVariable(fields []field, v *expr.Var) []field {
	if last := len(fields) - 1; last >= 0 && fields[last].word == v.Word {
		fields[last].mask |= v.Bits()
		return fields
	}
	return append(fields, field{word: v.Word, mask: v.Bits()})
}

func (s *Slice) addControl(c *control, mayReset func(*expr.Var) bool) {
	width := bits.Len(uint(len(c.locations))) + 1
	t := table{control: field{word: c.word, mask: c.mask}, shift: 64 - width, slots: make([]slot, 1<<width)}
	before := len(s.Dead)
	for _, l := range c.locations {
		found := t.find(l.bits)
		for i, v := range c.data {
			if l.dead()>>i&1 == 1 && mayReset(v) {
				found.location, found.dead = l.bits, withVariable(found.dead, v)
				s.Dead = append(s.Dead, v)
			}
		}
	}
	if len(s.Dead) > before {
		s.tables = append(s.tables, t)
	}
}

// find returns the slot of a location, or an empty one.
func (t *table) find(location uint64) *slot {
	at := int(location * 0x9E3779B97F4A7C15 >> (t.shift & 63))
	for t.slots[at].dead != nil && t.slots[at].location != location {
		at = (at + 1) & (len(t.slots) - 1)
	}
	return &t.slots[at]
}

// Apply resets what cannot matter in each of the states.
func (s *Slice) Apply(states []uint64) {
	if len(s.start) == 1 {
		s.applyShort(states)
		return
	}
	for words := len(s.start); len(states) > 0; states = states[words:] {
		s.reset(states, s.always)
		for i := range s.tables {
			t := &s.tables[i]
			s.reset(states, t.find(states[t.control.word]&t.control.mask).dead)
		}
	}
}

// applyShort is Apply for states of one word, whose fields are all in one.
func (s *Slice) applyShort(states []uint64) {
	start := s.start[0]
	if s.always != nil {
		mask := s.always[0].mask
		for i, state := range states {
			states[i] = state ^ (state^start)&mask
		}
	}
	for i := range s.tables {
		t := &s.tables[i]
		for j, state := range states {
			if dead := t.find(state & t.control.mask).dead; dead != nil {
				states[j] = state ^ (state^start)&dead[0].mask
			}
		}
	}
}

func (s *Slice) reset(state []uint64, fields []field) {
	for _, f := range fields {
		state[f.word] ^= (state[f.word] ^ s.start[f.word]) & f.mask
	}
}
