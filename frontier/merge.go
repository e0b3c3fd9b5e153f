package frontier

import (
	"math"
	"math/bits"

	"github.com/flyfast-mc/flyfast/store"
)

// A merger adds up the transitions of a row that share a target.
type merger struct {
	// seen is a hash table from a target to its place in the row, plus base.
	// Moving base past a row empties the table without touching it.
	seen store.Array[uint32]
	base uint32
	// lost holds, by place, what rounding has taken from the sums of a row with many
	// repeated targets. It is all 0 between rows.
	lost store.Array[float64]
}

// merge compacts the rows in place, puts self-loops first, corrects ends, and
// returns how many transitions are left.
func (m *merger) merge(b *store.Budget, sources, ends, targets []uint32, probs []float64) (int, error) {
	from, kept := 0, 0
	for row, source := range sources {
		to, start := int(ends[row]), kept
		switch {
		case to-from == 1:
			targets[kept], probs[kept] = targets[from], probs[from]
			kept++
		case to-from == 2 && targets[from] != targets[from+1] && targets[from+1] != source:
			targets[kept], probs[kept] = targets[from], probs[from]
			targets[kept+1], probs[kept+1] = targets[from+1], probs[from+1]
			kept += 2
		default:
			if err := m.prepare(b, to-from); err != nil {
				return 0, err
			}
			kept += m.mergeRow(source, targets[start:to], probs[start:to], from-start)
		}
		ends[row], from = uint32(kept), to
	}
	return kept, nil
}

func (m *merger) prepare(b *store.Budget, row int) error {
	if row > len(m.lost.Data) {
		if err := m.lost.Resize(b, max(row, 2*plainTerms)); err != nil {
			return err
		}
	}
	if 2*row > len(m.seen.Data) {
		if err := m.seen.Resize(b, max(1<<bits.Len(uint(2*row-1)), 1024)); err != nil {
			return err
		}
		m.base = 0
	}
	if m.base == 0 || m.base > math.MaxUint32/2 {
		clear(m.seen.Data)
		m.base = 1
	}
	return nil
}

// mergeRow moves the row that starts at from to the front, and returns its length.
func (m *merger) mergeRow(source uint32, targets []uint32, probs []float64, from int) int {
	seen, base := m.seen.Data, m.base
	mask, shift := uint32(len(seen)-1), uint(33-bits.Len(uint(len(seen))))&31
	probs = probs[:len(targets)]
	kept, loop := uint32(0), uint32(0)
next:
	for i := from; i < len(targets); i++ {
		target, p := targets[i], probs[i]
		at := target * 0x9E3779B1 >> shift
		for ; seen[at] >= base; at = (at + 1) & mask {
			if place := seen[at] - base; targets[place] == target {
				if repeats := i - from - int(kept); repeats >= plainTerms {
					m.lost.Data[place] += roundingOfSum(probs[place], p)
				}
				probs[place] += p
				continue next
			}
		}
		if target == source {
			loop = kept
		}
		seen[at], targets[kept], probs[kept] = base+kept, target, p
		kept++
	}
	if repeats := len(targets) - from - int(kept); repeats > plainTerms {
		for place, lost := range m.lost.Data[:kept] {
			probs[place] += lost
		}
		clear(m.lost.Data[:kept])
	}
	m.base += kept
	targets[0], targets[loop] = targets[loop], targets[0]
	probs[0], probs[loop] = probs[loop], probs[0]
	return int(kept)
}
