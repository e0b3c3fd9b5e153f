package forget

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
)

// namedTerms is the most fields that String lists.
const namedTerms = 8

// A direction is what a transition does to a field.
type direction = byte

const (
	stays direction = iota
	rises
	falls
)

// A pattern has a direction for each field.
type pattern = string

// An Order ranks states so that no transition that it has seen lowers the rank.
// The rank is lexicographic, and each of its digits is a field or a sum of fields.
//
// A transition that it has not seen may refute it. That adds a pattern, of which
// there are finitely many, so the order changes only finitely often.
type Order struct {
	fields []lang.Field
	// seen counts transitions by their pattern.
	seen map[pattern]int
	// jumps says that a field has changed by more than 1.
	jumps []bool
	// went says, for each field, in which directions it has gone.
	went    [][falls + 1]bool
	terms   []term
	scratch []direction
}

// A term is one field's part in the rank.
type term struct {
	field       int
	word, shift int
	mask        uint64
	// flip is mask for a field that falls, and else 0. place is the lowest bit of its digit.
	flip  uint64
	place int
}

func newOrder(fields []lang.Field) *Order {
	n := len(fields)
	return &Order{fields: fields, seen: map[pattern]int{}, jumps: make([]bool, n), went: make([][falls + 1]bool, n), scratch: make([]direction, n)}
}

func (o *Order) rank(state []uint64) (rank uint64) {
	for i := range o.terms {
		t := &o.terms[i]
		rank += (state[t.word]>>(t.shift&63)&t.mask ^ t.flip) << (t.place & 63)
	}
	return rank
}

func maskOf(f lang.Field) uint64 { return 1<<f.Width - 1 }

// change returns what a transition does to a field, and whether that is more than a step of 1.
func change(f lang.Field, from, to []uint64) (d direction, jumps bool) {
	before, after := from[f.Word]>>f.Shift&maskOf(f), to[f.Word]>>f.Shift&maskOf(f)
	switch {
	case after > before:
		return rises, after-before > 1
	case after < before:
		return falls, before-after > 1
	}
	return stays, false
}

// surprises reports whether a transition takes a field in a new direction: by a
// jump, or at all if it is wide enough for a counter.
func (o *Order) surprises(from, to []uint64) bool {
	for i, f := range o.fields {
		if d, jumps := change(f, from, to); d != stays && !o.went[i][d] && (jumps || f.Width > 4) {
			return true
		}
	}
	return false
}

// see counts a transition, and reports whether its pattern is new.
func (o *Order) see(from, to []uint64) bool {
	for i, f := range o.fields {
		d, jumps := change(f, from, to)
		o.scratch[i], o.went[i][d], o.jumps[i] = d, true, o.jumps[i] || jumps
	}
	known := len(o.seen)
	o.seen[pattern(o.scratch)]++
	return len(o.seen) > known
}

// revise takes in the patterns that have been seen, and reports whether ranks have changed.
func (o *Order) revise() bool {
	old := o.terms
	o.terms = o.infer()
	return !slices.Equal(old, o.terms)
}

// infer chooses digits from the highest on. A field qualifies if it goes one way
// in all transitions that leave the higher digits as they are. Taking one never
// disqualifies another, so this finds an order if there is any.
func (o *Order) infer() (terms []term) {
	var left []pattern
	for p := range o.seen {
		left = append(left, p)
	}
	for free := 64; ; {
		digit := o.nextDigit(left)
		var greatest uint64
		for _, t := range digit {
			greatest += t.mask
		}
		free -= bits.Len64(greatest)
		if len(digit) == 0 || free < 0 {
			return terms
		}
		for _, t := range digit {
			t.place = free
			terms = append(terms, t)
			left = slices.DeleteFunc(left, func(p pattern) bool { return p[t.field] != stays })
		}
	}
}

// nextDigit returns the field that changes most often, which keeps the frontier
// thin. Counters that take turns with it are added to it, so that a layer has
// many states and the workers have something to share.
func (o *Order) nextDigit(patterns []pattern) []term {
	var candidates []term
	best, most, total := 0, 0, 0
	for _, p := range patterns {
		total += o.seen[p]
	}
	for i, f := range o.fields {
		var count [falls + 1]int
		for _, p := range patterns {
			count[p[i]] += o.seen[p]
		}
		if (count[rises] > 0) == (count[falls] > 0) {
			continue
		}
		t := term{field: i, word: f.Word, shift: f.Shift, mask: maskOf(f)}
		if count[falls] > 0 {
			t.flip = t.mask
		}
		if changes := total - count[stays]; changes > most {
			best, most = i, changes
		}
		candidates = append(candidates, t)
	}
	return slices.DeleteFunc(candidates, func(t term) bool {
		return t.field != best && (most == total || o.jumps[best] || o.jumps[t.field] || o.fields[t.field].Width > 32)
	})
}

// String names the digits, as in "round, -fuel + load".
func (o *Order) String() string {
	var text strings.Builder
	for i, t := range o.terms {
		switch {
		case i == 0:
		case i == namedTerms:
			return text.String() + " and more"
		case t.place == o.terms[i-1].place:
			text.WriteString(" + ")
		default:
			text.WriteString(", ")
		}
		if t.flip != 0 {
			text.WriteString("-")
		}
		text.WriteString(o.fields[t.field].Name)
	}
	return text.String()
}
