package chain

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// leastGuessed is the fewest tabulated modules among which guessing beats looking at all.
const leastGuessed = 4

// moduleCeiling returns the most commands that any tabulated module has enabled at
// once, by trying all keys of its table. It returns 0 where a sampler has no use for
// that: a CTMC needs the sum of all rates anyway.
func moduleCeiling(p *program) (most float64) {
	if p.system.Kind != lang.DTMC || len(p.tabulated) < leastGuessed {
		return 0
	}
	s := make([]uint64, p.system.Words)
	for _, module := range p.tabulated {
		for key := range module.table.slots {
			for _, r := range module.table.runs {
				mask := bits.RotateLeft64(uint64(r.mask), -int(r.rotation))
				s[r.word] = s[r.word]&^mask | bits.RotateLeft64(uint64(key), -int(r.rotation))&mask
			}
			// Where a guard fails, so does the sampler when it gets to this module.
			_ = syntax.Try(func() { most = max(most, module.enabled(s)) })
		}
	}
	return most
}

// take flips the bits of the step in which dart falls, if it falls in one.
func (m *moves) take(dart float64, next []uint64) {
	if len(m.flips) == 1 { // the usual case, with no branch that chance decides
		f := &m.flips[0]
		flipped := f.bits
		if m.stay > dart {
			flipped = 0
		}
		next[f.word] ^= flipped
		return
	}
	picked := -1
	for i := range m.flips {
		if p := m.flips[i].p; p > 0 {
			picked = i
			if dart -= p; dart < 0 {
				break
			}
		}
	}
	if picked < 0 || dart >= 0 && m.stay > 0 {
		return
	}
	for {
		next[m.flips[picked].word] ^= m.flips[picked].bits
		if picked++; picked == len(m.flips) || m.flips[picked].p > 0 {
			return
		}
	}
}

// update makes the branch's changes to next, a copy of s, and reports whether there are any.
func (b *branch) update(s, next []uint64) bool {
	changed := b.first.update(s, next)
	for i := range b.more {
		changed = b.more[i].update(s, next) || changed
	}
	return changed
}

func (w *write) update(s, next []uint64) bool {
	old := s[w.word]
	word := old&^w.clear + w.add
	if w.computed != nil {
		word |= w.compute(s)
	}
	next[w.word] = word
	return word != old
}
