package meanfield

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// coordinates describe a point near the start by its relative distance from it
// in each free state. The largest state of each group holds the rest of its total.
type coordinates struct {
	free []int
	// largest gives the largest state in the group of each state that is not empty.
	largest []int
	// slack is, for each largest state, how far the total of its group may be off.
	slack []float64
}

func (p *proof) coordinates() coordinates {
	m := p.box[0]
	c := coordinates{largest: make([]int, len(m)), slack: make([]float64, len(m))}
	largestIn := map[int]int{}
	for s := range m {
		if best, seen := largestIn[p.groups.Find(s)]; !seen || m[s].Hi > m[best].Hi {
			largestIn[p.groups.Find(s)] = s
		}
	}
	for s := range m {
		if m[s].IsZero() {
			continue
		}
		c.largest[s] = largestIn[p.groups.Find(s)]
		c.slack[c.largest[s]] += p.start[s].Radius + p.leak
		if c.largest[s] != s {
			c.free = append(c.free, s)
		}
	}
	return c
}

// contracts reports whether the fractions that do not fade stay within the given
// relative width of the start, at the beginning of every period.
//
// In the coordinates y, a period is y' = A y + push, where push holds all that is
// small: how far it moves the start itself, the slack of the totals, the leak, and
// what the true slopes differ from A by. So y never exceeds its first value times
// the greatest power of A, plus push times the sum of all powers.
func (p *proof) contracts(width float64) bool {
	m, c := p.box[0], p.coordinates()
	for s, slack := range c.slack {
		if slack > width/2*m[s].Hi {
			return false
		}
	}
	if len(c.free) == 0 {
		return true
	}
	if len(m) > maxProofStates {
		return false
	}
	// Within reach, the free states also leave the largest ones inside the box.
	reach := width / float64(2*len(c.free))
	slopes, moved := p.period()
	a := newMatrix(len(c.free))
	var first, push float64
	for row, i := range c.free {
		pushed := moved[i].Magnitude() + p.leak
		for s, slack := range c.slack {
			if slack != 0 {
				pushed += slopes.at(i, s).Magnitude() * slack
			}
		}
		for column, j := range c.free {
			slope := slopes.at(i, j).Sub(slopes.at(i, c.largest[j]))
			a.row(row)[column] = slope.Hi * (m[j].Hi / m[i].Hi)
			pushed += (slope.Radius + math.Abs(slope.Hi)*0x1p-50) * m[j].Hi * reach
		}
		first, push = max(first, p.start[i].Radius/m[i].Hi), max(push, pushed/m[i].Hi)
	}
	greatest, sum, ok := a.powerBounds()
	return ok && greatest*first+sum*push <= 0.99*reach // the margin covers the rounding here
}

// period returns the slopes of a whole period inside the box, and how far it moves the box's centre.
func (p *proof) period() (slopes *ballMatrix, moved []number.Ball) {
	n := len(p.start)
	moved, next := make([]number.Ball, n), make([]number.Ball, n)
	for s, fraction := range p.box[0] {
		moved[s] = fraction.Centre()
	}
	for _, m := range p.box[:len(p.box)-1] {
		// Neither step can fail, as follow has taken it from the whole box.
		own := newBallMatrix(n)
		_ = p.step(next, m, own)
		if slopes != nil {
			own = own.times(slopes)
		}
		slopes = own
		_ = p.step(next, moved, nil)
		moved, next = next, moved
	}
	for s, fraction := range p.box[0] {
		moved[s] = moved[s].Sub(fraction.Centre())
	}
	return slopes, moved
}
