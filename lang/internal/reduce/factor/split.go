package factor

import (
	"math"
	"math/bits"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// Branching is measured in bits: a step with up to 2^n successors has n.
const (
	// leastBits is what makes a step wide, and stageBits what a stage aims at.
	leastBits = 10
	stageBits = 6
	// headStart is the bits that the first stage gets for each that symmetry takes from
	// the number of states. Fewer would store states between stages that few steps share.
	headStart = 1.5
)

// maxTerms limits the terms of one action that are searched for variables.
const maxTerms = 1_000_000

// A split divides the parts of an action among stages.
type split struct {
	groups [][]*chain.Part
	bits   float64
	parked []wait
}

// A wait is a variable that one stage writes and a later one reads.
type wait struct {
	variable          *expr.Var
	written, lastRead int
}

// branching is the bits of the widest step that the parts can take together.
func branching(parts ...*chain.Part) (sum float64) {
	for _, p := range parts {
		most := 1
		for _, c := range p.Commands {
			most = max(most, len(c.Branches))
		}
		sum += math.Log2(float64(most))
	}
	return sum
}

// splitOf returns nil if the step is narrow, or if its stages would have to keep too much of the old state.
func splitOf(parts []*chain.Part, order float64) *split {
	s, head := &split{bits: branching(parts...)}, headStart*math.Log2(order)
	if s.bits-head < leastBits {
		return nil
	}
	share := (s.bits - head) / math.Round((s.bits-head)/stageBits)
	from, sum := 0, 0.0
	for i, p := range parts {
		own := branching(p)
		if own > 0 && sum > 0 && sum+own/2 > head+share*float64(len(s.groups)+1) {
			s.groups, from = append(s.groups, parts[from:i]), i
		}
		sum += own
	}
	if s.groups = append(s.groups, parts[from:]); len(s.groups) == 1 || !s.findParked() {
		return nil
	}
	return s
}

// findParked lists the variables that wait, and reports whether they are few.
func (s *split) findParked() bool {
	var written []wait
	lastRead, effort := map[*expr.Var]int{}, maxTerms
	for at, group := range s.groups {
		read := func(v *expr.Var) bool {
			lastRead[v] = at
			return true
		}
		for _, p := range group {
			for _, c := range p.Commands {
				c.Guard.Reads(&effort, read)
				for _, b := range c.Branches {
					b.Prob.Reads(&effort, read)
					for _, a := range b.Assigns {
						a.Value.Reads(&effort, read)
						written = append(written, wait{variable: a.Var, written: at})
					}
				}
			}
		}
	}
	slices.SortStableFunc(written, func(a, b wait) int { return a.variable.ID - b.variable.ID })
	waiting, all := make([]int, len(s.groups)), 0
	for _, w := range slices.Compact(written) {
		width := bits.Len64(w.variable.Mask)
		all += width
		if w.lastRead = lastRead[w.variable]; w.lastRead > w.written {
			s.parked = append(s.parked, w)
		}
		for at := w.written; at < w.lastRead; at++ {
			waiting[at] += width
		}
	}
	return effort >= 0 && 4*slices.Max(waiting) <= all
}

// A layout finds room for more fields in a state.
type layout struct {
	// used is how many of the low bits of each word are taken.
	used   []int
	spares map[*expr.Var]expr.Field
}

func layoutOf(system *chain.System) layout {
	l := layout{used: make([]int, system.Words), spares: map[*expr.Var]expr.Field{}}
	for _, v := range system.Vars {
		l.used[v.Word] = max(l.used[v.Word], bits.Len64(v.Bits()))
	}
	return l
}

// add returns a new field for the numbers up to greatest.
func (l *layout) add(greatest uint64) expr.Field {
	width := bits.Len64(greatest)
	word := slices.IndexFunc(l.used, func(used int) bool { return used+width <= 64 })
	if word < 0 {
		word, l.used = len(l.used), append(l.used, 0)
	}
	f := expr.Field{Word: int32(word), Shift: uint8(l.used[word]), Mask: 1<<width - 1}
	l.used[word] += width
	return f
}

func (l *layout) addSpares(waits []wait) {
	for _, w := range waits {
		if _, has := l.spares[w.variable]; !has {
			l.spares[w.variable] = l.add(w.variable.Mask)
		}
	}
}
