package chain

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
)

// An expander writes each step as it finds it, with the probability that it has
// within its choice. Once the choices are counted, it shares them out.
type expander struct {
	program *program
	// targets and probs are all the room that the caller gave. The steps of
	// this state are those from start to n.
	targets  []uint64
	probs    []float64
	start, n int
	// choices and stay are totals for the state so far.
	choices, stay float64

	factors []*moves
	scratch []moves // for the parts that are in no table
	workspace

	_ [64]byte // keeps workers off each other's cache lines
}

func newExpander(p *program) *expander {
	return &expander{program: p, factors: make([]*moves, p.widest), scratch: make([]moves, p.widest)}
}

// Successors adds the transitions out of state s. All that leave it unchanged come as one.
func (e *expander) Successors(s []uint64, out *lang.Transitions) (err error) {
	returned := false // cheaper to ask than recover
	defer func() {
		if !returned {
			err = e.program.system.failure(recover(), s)
		}
	}()
	e.begin(out)
	fits := (e.program.tabulated == nil || e.lookUp(s)) && e.search(s) && (e.choices == 1 && e.stay == 0 || e.finish(s))
	returned = true
	return e.deliver(out, len(s), fits)
}

func (e *expander) begin(out *lang.Transitions) {
	e.targets, e.probs = out.Targets[:cap(out.Targets)], out.Probs[:cap(out.Probs)]
	e.start, e.n, e.choices, e.stay = len(out.Probs), len(out.Probs), 0, 0
}

// deliver extends out over the steps that were written, if all of them fit.
func (e *expander) deliver(out *lang.Transitions, words int, fits bool) error {
	if !fits {
		return lang.ErrFull
	}
	out.Targets, out.Probs = out.Targets[:e.n*words], out.Probs[:e.n]
	return nil
}

// lookUp adds the steps of the tabulated modules. Like the methods below, it
// returns false if there is no room.
func (e *expander) lookUp(s []uint64) bool {
	parts := e.program.tabulated
	for i := 0; i < len(parts); i++ {
		if parts[i].table.isShort {
			if i += e.lookUpShort(s[0], parts[i:]); i == len(parts) {
				break
			}
		}
		m := parts[i].table.slot(s).Load()
		if m == nil {
			m = e.miss(parts[i], s)
		}
		if m.count > len(e.probs)-e.n {
			return false
		}
		e.emit(s, m)
	}
	return true
}

// lookUpShort is the usual case of lookUp for a state of one word. It calls
// nothing, so it runs in registers. It returns how many parts it could handle.
func (e *expander) lookUpShort(word uint64, parts []*part) int {
	for i, p := range parts {
		m := p.table.shortSlot(word).Load()
		if m == nil || !p.table.isShort || m.count > len(e.probs)-e.n {
			return i
		}
		e.choices += m.choices
		e.stay += m.stay
		if n := e.n; len(m.flips) == 1 {
			e.targets[n], e.probs[n], e.n = word^m.flips[0].bits, m.flips[0].p, n+1
			continue
		}
		for j := range m.flips {
			e.targets[e.n], e.probs[e.n] = word^m.flips[j].bits, m.flips[j].p
			e.n++
		}
	}
	return len(parts)
}

// miss returns the moves of a part whose slot is empty.
func (e *expander) miss(p *part, s []uint64) *moves {
	if m := e.program.tables.fill(p, s, &e.workspace); m != nil {
		return m
	}
	p.collect(s, &e.scratch[0], &e.workspace)
	return &e.scratch[0]
}

func (e *expander) emit(s []uint64, m *moves) {
	e.choices, e.stay = e.choices+m.choices, e.stay+m.stay
	var target []uint64
	for _, f := range m.flips {
		if f.p > 0 {
			target, e.probs[e.n] = e.targets[e.n*len(s):], f.p
			copyState(target, s)
			e.n++
		}
		target[f.word] = s[f.word] ^ f.bits
	}
}

// search adds the steps of the rules whose commands are enabled.
func (e *expander) search(s []uint64) bool {
	for n := e.program.rules; n != nil; n = n.after(s) {
		for i := range n.entries {
			found := &n.entries[i]
			if !found.Matches(s) || !found.Confirms(s) {
				continue
			}
			var fits bool
			switch r := &found.item; {
			case len(r.partners) > 0:
				fits = e.synchronise(s, r)
			case r.command.plain != nil:
				fits = e.takePlain(s, r.command.plain)
			default:
				fits = e.take(s, r.command)
			}
			if !fits {
				return false
			}
		}
	}
	return true
}

func (e *expander) take(s []uint64, c *command) bool {
	if len(c.branches) > len(e.probs)-e.n {
		return false
	}
	n, stay := c.fire(s, e.targets[e.n*len(s):], e.probs[e.n:])
	e.n, e.choices, e.stay = e.n+n, e.choices+1, e.stay+stay
	return true
}

// loop adds the steps that stay as one. In a deadlock it adds a loop of weight 1.
func (e *expander) loop(s []uint64) bool {
	if e.choices == 0 {
		e.choices, e.stay = 1, 1
	}
	if e.stay > 0 {
		if e.n == len(e.probs) {
			return false
		}
		copyState(e.targets[e.n*len(s):], s)
		e.probs[e.n], e.stay = e.stay, 0
		e.n++
	}
	return true
}

// finish adds the self-loop, and gives each choice an equal share.
func (e *expander) finish(s []uint64) bool {
	if !e.loop(s) {
		return false
	}
	if e.choices != 1 {
		share, probs := 1/e.choices, e.probs[e.start:e.n]
		for i, p := range probs {
			probs[i] = p*share + math.SmallestNonzeroFloat64 // which only matters after an underflow
		}
	}
	return true
}
