package chain

import (
	"cmp"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// All workers share the tables, so their memory depends on neither the number
// of workers nor the size of the model.
const (
	maxKeyBits = 12
	maxSlots   = 1 << 17 // in all tables together; 1 MiB
	maxFilled  = 2 << 20 // bytes of moves in all slots together
)

// tables keeps the tables of one program within those limits.
type tables struct {
	words  int // of a state
	slots  int
	filled atomic.Int64
}

// A table holds a part's moves under the bits that the part reads and writes.
// A slot is filled when the first state needs it.
type table struct {
	slots []atomic.Pointer[moves] // nil if the part has no table
	runs  []run
	// shortKey repeats the runs for the quickest look-up, if isShort: the state
	// is one word, and they fit.
	shortKey [3]run
	isShort  bool
}

// A run moves neighbouring bits of a state to their place in a key.
type run struct {
	mask     uint32
	word     uint16
	rotation uint8
}

func (r *run) get(word uint64) uint32 {
	return uint32(bits.RotateLeft64(word, int(r.rotation))) & r.mask
}

func (t *table) slot(s []uint64) *atomic.Pointer[moves] {
	key := uint32(0)
	for i := range t.runs {
		key |= t.runs[i].get(s[t.runs[i].word])
	}
	return &t.slots[key]
}

func (t *table) shortSlot(word uint64) *atomic.Pointer[moves] {
	return &t.slots[t.shortKey[0].get(word)|t.shortKey[1].get(word)|t.shortKey[2].get(word)]
}

// add gives the part a table, if it touches few bits and there is room.
func (t *tables) add(p *part) {
	fields, width := keyFields(p.commands)
	if len(p.commands) == 0 || width > maxKeyBits || t.slots+1<<width > maxSlots {
		return
	}
	t.slots += 1 << width
	slices.SortFunc(fields, func(a, b expr.Field) int { return cmp.Or(int(a.Word-b.Word), int(a.Shift)-int(b.Shift)) })
	runs, at := make([]run, 0, len(fields)), 0
	for _, f := range fields {
		r := run{mask: uint32(f.Mask) << at, word: uint16(f.Word), rotation: uint8(at-int(f.Shift)) & 63}
		if last := len(runs) - 1; last >= 0 && runs[last].word == r.word && runs[last].rotation == r.rotation {
			runs[last].mask |= r.mask
		} else {
			runs = append(runs, r)
		}
		at += bits.Len64(f.Mask)
	}
	p.table = table{slots: make([]atomic.Pointer[moves], 1<<width), runs: runs}
	p.table.isShort = t.words == 1 && copy(p.table.shortKey[:], runs) == len(runs)
}

// keyFields returns the fields that the commands touch and their width, which
// is above maxKeyBits if it gave up.
func keyFields(commands []*command) (fields []expr.Field, width int) {
	visit := func(v *expr.Var) bool {
		if !slices.Contains(fields, v.Field) {
			fields = append(fields, v.Field)
			width += bits.Len64(v.Mask)
		}
		return width <= maxKeyBits
	}
	for _, c := range commands {
		effort := 1024 * len(c.branches)
		few := c.source.Guard.Reads(&effort, visit)
		for _, b := range c.source.Branches {
			few = few && b.Prob.Reads(&effort, visit)
			for _, a := range b.Assigns {
				few = few && visit(a.Var) && a.Value.Reads(&effort, visit)
			}
		}
		if !few {
			return nil, maxKeyBits + 1
		}
	}
	return fields, width
}

// fill computes the moves of a tabulated part in state s, and keeps them. It
// returns nil if memory is used up or the commands fail, which the caller may
// never have to report: the action may be blocked.
func (t *tables) fill(p *part, s []uint64, w *workspace) *moves {
	if t.filled.Load() > maxFilled {
		return nil
	}
	m := &moves{}
	err := syntax.Try(func() { p.collect(s, m, w) })
	t.filled.Add(m.bytes())
	if err != nil {
		return nil
	}
	p.table.slot(s).Store(m)
	return m
}
