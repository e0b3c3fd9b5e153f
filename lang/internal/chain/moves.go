package chain

import (
	"slices"
	"unsafe"

	"github.com/flyfast-mc/flyfast/lang"
)

// A flip changes some bits of one word. With p > 0 it begins a step of that
// probability; with p = 0 it continues the step before it in another word.
type flip struct {
	bits uint64
	p    float64
	word int32
	// closes is 1 for the last flip of a choice in an MDP, and else 0.
	closes int32
}

// moves are the steps of some enabled commands. Their probabilities sum to
// choices; their rates sum to anything.
type moves struct {
	flips []flip
	// count is the number of steps in flips.
	count   int
	choices float64
	// stay is the probability of the steps that change nothing.
	stay float64
	// weight is what the probabilities or the rates sum to.
	weight float64
	// apart is for an MDP, and holds the same steps command by command. Staying
	// is then a step like any other, with a flip of no bits.
	apart []moves
}

// A workspace is room for the steps of one command.
type workspace struct {
	targets []uint64
	probs   []float64
}

// fire puts the steps of a command in the workspace, as command.fire does.
func (w *workspace) fire(c *command, s []uint64) (n int, stay float64) {
	if room := len(c.branches); len(w.probs) < room {
		w.targets, w.probs = make([]uint64, room*len(s)), make([]float64, room)
	}
	return c.fire(s, w.targets, w.probs)
}

// add adds the steps of a command that is enabled in state s, as one more choice.
func (m *moves) add(c *command, s []uint64, w *workspace) {
	n, stay := w.fire(c, s)
	first, weight := len(m.flips), 1.0
	if c.kind == lang.CTMC {
		weight = stay
		for _, rate := range w.probs[:n] {
			weight += rate
		}
	}
	m.weight += weight
	for i, p := range w.probs[:n] {
		for word, bits := range w.targets[i*len(s):][:len(s)] {
			if bits ^= s[word]; bits != 0 {
				m.flips, p = append(m.flips, flip{bits: bits, p: p, word: int32(word)}), 0
			}
		}
	}
	if c.kind == lang.MDP {
		if stay > 0 {
			m.flips, n, stay = append(m.flips, flip{p: stay}), n+1, 0
		}
		m.flips[len(m.flips)-1].closes = 1
		m.apart = append(m.apart, moves{flips: m.flips[first:], count: n, choices: 1})
	}
	m.count, m.choices, m.stay = m.count+n, m.choices+1, m.stay+stay
}

// bytes is the memory that the moves hold.
func (m *moves) bytes() int64 {
	flips := cap(m.flips)
	if len(m.apart) > 1 { // these may hold on to the arrays that flips has outgrown
		flips *= 2
	}
	return int64(1+cap(m.apart))*int64(unsafe.Sizeof(*m)) + int64(flips)*int64(unsafe.Sizeof(flip{}))
}

// only returns the weight of the one option that there is.
func (m *moves) only() float64 {
	if m.count == 0 {
		return m.stay
	}
	return m.flips[0].p
}

// options counts the steps, and staying as one.
func (m *moves) options() int {
	if m.stay > 0 {
		return m.count + 1
	}
	return m.count
}

// merge joins equal steps, where that is cheap, so that a product does not multiply them.
func (m *moves) merge() {
	const most = 16
	if m.count != len(m.flips) || m.count > most {
		return
	}
	for i := m.count - 1; i > 0; i-- {
		for j, f := range m.flips[:i] {
			if f.bits == m.flips[i].bits && f.word == m.flips[i].word {
				m.flips[j].p += m.flips[i].p
				m.flips = slices.Delete(m.flips, i, i+1)
				break
			}
		}
	}
	m.count = len(m.flips)
}

// cutStep splits flips after its first step.
func cutStep(flips []flip) (step, rest []flip) {
	n := 1
	for n < len(flips) && flips[n].p == 0 {
		n++
	}
	return flips[:n], flips[n:]
}
