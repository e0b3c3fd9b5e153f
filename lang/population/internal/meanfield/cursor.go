package meanfield

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

const (
	// maxEllipsoidStates is the most states whose errors are followed together.
	maxEllipsoidStates = 128
	// Past a relative radius of plainRadius, balls alone are too pessimistic.
	plainRadius = 0x1p-82
	// Past a radius of lostRadius, the fractions are no more than a guess.
	lostRadius = 0x1p-12
)

// A cursor is the fractions at one tick, with all that is needed to go on from there.
type cursor struct {
	tick      int64
	fractions []number.Ball
	// errors is nil while the balls are good enough by themselves.
	errors *ellipsoid
	// lost says that the errors have outgrown their bounds, which are then left out.
	lost bool
	// tied says that a tie has decided an action so far.
	tied bool
}

// An ellipsoid follows the errors of all fractions together. Balls forget that
// the errors cancel, and so grow at every tick, even where the true errors shrink.
//
// The error of a fraction is a sum of terms: each rounding so far, carried on by
// the derivatives of the later steps. By the Cauchy-Schwarz inequality it is at
// most the root of their number times the sum of their squares. Those sums are
// the diagonal of shape, which is relative to scales so that nothing underflows.
type ellipsoid struct {
	shape  matrix
	scales []float64
	terms  float64
}

func (c *cursor) clone() *cursor {
	clone := *c
	clone.fractions = slices.Clone(c.fractions)
	if e := c.errors; e != nil {
		clone.errors = &ellipsoid{matrix{e.shape.n, slices.Clone(e.shape.cells)}, slices.Clone(e.scales), e.terms}
	}
	return &clone
}

// size counts the floats that the cursor holds.
func (c *cursor) size() int {
	size := 16 + 3*len(c.fractions)
	if c.errors != nil {
		size += 16 + len(c.errors.shape.cells) + len(c.errors.scales)
	}
	return size
}

// A mover moves cursors on.
type mover struct {
	stepper
	next, centres, fromCentres []number.Ball
	// The rest is for ellipsoids, and made when the first one is.
	slopes       *ballMatrix
	carry, spare matrix
	fresh        []float64
}

func newMover(k *kernel.Kernel) *mover {
	n := len(k.States)
	return &mover{stepper: newStepper(k), next: make([]number.Ball, n), centres: make([]number.Ball, n), fromCentres: make([]number.Ball, n)}
}

// advance moves c on by one tick, unless that fails.
func (mv *mover) advance(c *cursor) error {
	var slopes *ballMatrix
	if c.errors != nil {
		slopes = mv.slopes
	}
	mv.Doubts.Jump, mv.Doubts.Tie = false, false
	if fault := mv.step(mv.next, c.fractions, slopes); fault != nil {
		return mv.explain(fault, c.tick, c.fractions)
	}
	c.tied = c.tied || mv.Doubts.Tie
	if c.errors != nil && (mv.Doubts.Jump || !mv.narrow(c)) {
		c.errors = nil
	}
	c.tick++
	copy(c.fractions, mv.next)
	keepAboveFloor(c.fractions)
	mv.watchRadii(c)
	return nil
}

func (mv *mover) watchRadii(c *cursor) {
	wide := false
	for _, fraction := range c.fractions {
		c.lost = c.lost || !(fraction.Radius <= lostRadius)
		wide = wide || fraction.Radius > plainRadius*fraction.Hi && fraction.Hi > faded
	}
	switch n := len(c.fractions); {
	case c.lost:
		c.errors = nil
		for s, fraction := range c.fractions {
			c.fractions[s] = fraction.Centre()
		}
	case wide && c.errors == nil && n <= maxEllipsoidStates:
		if mv.slopes == nil {
			mv.slopes, mv.carry, mv.spare, mv.fresh = newBallMatrix(n), newMatrix(n), newMatrix(n), make([]float64, n)
		}
		c.errors = &ellipsoid{shape: newMatrix(n), scales: make([]float64, n), terms: float64(n)}
		for s, fraction := range c.fractions {
			c.errors.scales[s] = scaleOf(fraction)
			relative := fraction.Radius / c.errors.scales[s]
			c.errors.shape.row(s)[s] = relative * relative
		}
	}
}

func scaleOf(fraction number.Ball) float64 { return max(fraction.Magnitude(), floor) }

// narrow replaces mv.next by the step from the centres, with the radii that the
// ellipsoid gives. It reports false if the slopes are too vague for that.
func (mv *mover) narrow(c *cursor) bool {
	for s, fraction := range c.fractions {
		mv.centres[s] = fraction.Centre()
	}
	if mv.step(mv.fromCentres, mv.centres, nil) != nil {
		return false
	}
	e, n := c.errors, float64(len(c.fractions))
	for i, next := range mv.fromCentres {
		// The terms of this step: its rounding, and what the centres of the slopes leave out.
		scale, rounding, carried := scaleOf(mv.next[i]), next.Radius, 0.0
		if next.Hi > 0 && next.Hi < floor {
			rounding += floor
		}
		for j, fraction := range c.fractions {
			slope, carry := mv.slopes.at(i, j), 0.0
			if fraction.Radius != 0 && !slope.IsZero() {
				carry = slope.Hi * (e.scales[j] / scale)
				rounding += (slope.Radius + math.Abs(slope.Hi)*0x1p-50) * fraction.Radius
				carried += math.Abs(carry) * math.Sqrt(e.shape.row(j)[j])
			}
			mv.carry.row(i)[j] = carry
		}
		// The last term covers the rounding in the shape itself.
		mv.fresh[i] = (rounding/scale)*(rounding/scale) + n*n*0x1p-50*carried*carried
		if !(mv.fresh[i] <= 0x1p40) {
			return false
		}
	}
	mv.spare.setProduct(mv.carry, e.shape)
	mv.spare.transpose()
	e.shape.setProduct(mv.carry, mv.spare)
	e.terms += n
	for i, next := range mv.fromCentres {
		e.scales[i] = scaleOf(mv.next[i])
		squares := &e.shape.row(i)[i]
		*squares = max(*squares, 0) + mv.fresh[i]
		plain := mv.next[i].Centre().Sub(next.Centre()).Magnitude() + mv.next[i].Radius
		next.Radius = min(plain, e.scales[i]*math.Sqrt(e.terms**squares))
		mv.next[i] = next.Widened(0)
	}
	return true
}
