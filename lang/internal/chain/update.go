package chain

import (
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

type branch struct {
	p     float64
	first write // changes nothing if the branch does not
	more  []write
}

// A write is all that a branch does to one word: it clears some fields, adds a
// constant, which sets some of those and counts in others, and computes the rest.
type write struct {
	word       int32
	clear, add uint64
	computed   []assign
}

// An assign is an update whose value is not a constant in range. The new field
// is affine.Value, plus the result of general if there is one.
type assign struct {
	affine   expr.Affine
	general  func([]uint64) int64
	greatest uint64 // of the field
	shift    uint8
	source   *Assign
}

// add includes an update, for states in which the spans hold.
func (b *branch) add(source *Assign, spans []expr.Span) {
	v := source.Var
	w := b.writeOf(v.Word)
	a := assign{greatest: uint64(v.Hi - v.Lo), shift: v.Shift, source: source}
	affine, ok := source.Value.Affine()
	if ok {
		a.affine = affine
	} else {
		a.general = source.Value.Integer()
	}
	a.affine.Constant -= v.Lo
	switch k := a.affine.Constant; {
	case ok && affine.Weight == 0 && uint64(k) <= a.greatest:
		w.clear, w.add = w.clear|v.Bits(), w.add+v.Place(uint64(k))
	case ok && affine.Weight == 1 && affine.Field == v.Field && staysInRange(v, k, spans):
		w.add += v.Place(uint64(k))
	default:
		w.clear, w.computed = w.clear|v.Bits(), append(w.computed, a)
	}
}

// staysInRange reports whether the spans leave room to add k to v.
func staysInRange(v *expr.Var, k int64, spans []expr.Span) bool {
	const most = 16 // keeps loading linear
	for _, span := range spans[:min(len(spans), most)] {
		if span.Field == v.Field {
			return int64(span.From)+k >= 0 && int64(span.From+span.Extra)+k <= v.Hi-v.Lo
		}
	}
	return k == 0
}

func (b *branch) writeOf(word int32) *write {
	if b.first.clear|b.first.add == 0 || b.first.word == word {
		b.first.word = word
		return &b.first
	}
	for i := len(b.more) - 1; i >= 0; i-- {
		if b.more[i].word == word {
			return &b.more[i]
		}
	}
	b.more = append(b.more, write{word: word})
	return &b.more[len(b.more)-1]
}

// apply writes the state that the branch leads to from state s.
func (b *branch) apply(s, target []uint64) {
	word := s[b.first.word]&^b.first.clear + b.first.add
	b.finish(s, target, word|b.first.compute(s))
}

// finish writes a target of several words, given the word of the first write.
// It reports whether the other writes change anything.
func (b *branch) finish(s, target []uint64, first uint64) (changed bool) {
	copyState(target, s)
	target[b.first.word] = first
	for i := range b.more {
		w := &b.more[i]
		word := s[w.word]&^w.clear + w.add
		if w.computed != nil {
			word |= w.compute(s)
		}
		target[w.word], changed = word, changed || word != s[w.word]
	}
	return changed
}

// compute returns the computed fields, in their places.
func (w *write) compute(s []uint64) (fields uint64) {
	for i := range w.computed {
		a := &w.computed[i]
		field := a.affine.Value(s)
		if a.general != nil {
			field += a.general(s)
		}
		if uint64(field) > a.greatest {
			a.source.failRange(field + a.source.Var.Lo)
		}
		fields |= uint64(field) << (a.shift & 63)
	}
	return fields
}

func (a *Assign) failRange(value int64) {
	v := a.Var
	if v.Unbounded {
		syntax.Fail(a.Pos, "overflow: the update sets %s to %d, which does not fit a 32-bit int", v.Name, value)
	}
	syntax.FailHint(a.Pos, "widen the range, or exclude this state in the guard",
		"the update sets %s to %d, outside its range [%d..%d]", v.Name, value, v.Lo, v.Hi)
}

// copyState avoids the call that copy makes, for the commonest widths.
func copyState(to, from []uint64) {
	switch len(from) {
	case 1:
		to[0] = from[0]
	case 2:
		to[1], to[0] = from[1], from[0]
	default:
		copy(to, from)
	}
}
