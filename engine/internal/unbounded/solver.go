// Package unbounded answers operators without a step bound.
//
// An unexpanded state can be worth anything in the problem's range, so every
// partial exploration encloses the answer. That makes a loop of the two phases
// of Latella, Loreti and Massink (2014): expand, see whether the bounds meet,
// and expand again where most of the probability waits. The looks come at
// geometrically growing sizes, so together they cost a constant factor.
package unbounded

import (
	"cmp"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// firstLook is the size at which a region is first examined, and growth the
	// factor from one look to the next.
	firstLook = 1 << 10
	growth    = 4
	// smallRegion is the size up to which plain expansion and a full solve are
	// cheaper than any cleverness.
	smallRegion = 1 << 15
	// largeRegion is the size from which the table's memory counts for more than the
	// time that a later question needs to rebuild it.
	largeRegion = 1 << 20
	// finestAttainable is about the least relative width that rounding leaves after a few steps.
	finestAttainable = 1e-13
)

// A Solver keeps a region and its values from one question to the next.
type Solver struct{ solve.System }

// An inquiry is one question to a Solver.
type inquiry struct {
	*Solver
	solve.Question
	run *run.Run
	// best is the enclosure so far, for a weighted question.
	best interval.Interval
	// total is the sum of the weights.
	total interval.Interval

	// masses is where the probability that started at the roots has got to.
	// It is empty until the first look.
	masses mass.Pusher
	tally  tally
	// surveyed is how many Inner states there were at the last pass.
	surveyed int
	// widest is nearly the most states that have been waiting after a level.
	widest int
	level  store.Array[uint32]
	// atRounding says that more states cannot narrow the bounds.
	atRounding bool
	// solved says that no limit has cut the last solve short.
	solved bool
}

// Ask encloses the values of states, one in each element of out. With weights,
// it encloses their weighted sum in out[0]. Limits are noted in r; they leave
// wider bounds and are no error.
func (s *Solver) Ask(r *run.Run, states []uint64, weights []float64, precision *interval.Precision, out []interval.Interval) error {
	q := &inquiry{Solver: s, run: r, Question: solve.Question{Weights: weights, Precision: precision}, best: s.Open}
	var roots store.Array[uint32]
	defer roots.Free()
	defer q.free()
	if weights != nil && s.Logic == solve.Weighted {
		for _, w := range weights {
			q.total = interval.Add(q.total, interval.Point(w))
		}
		q.best = s.Open.Times(q.total)
	}
	err := roots.Resize(r.Budget, len(states)/s.Region.Words())
	if err == nil {
		err = s.Region.Attach(r, q.cover)
	}
	if err == nil {
		s.NoteRounding()
		s.Region.Seek = q.decisiveMark()
		err = s.Region.Enter(states, roots.Data)
	}
	if err == nil {
		q.Roots = roots.Data
		err = q.explore()
	}
	for i := range out {
		switch {
		case weights != nil:
			out[i] = q.best
		case q.Roots != nil:
			out[i] = s.Value(q.Roots[i])
		default:
			out[i] = s.Open
		}
	}
	if err = r.NoteLimit(err); err == nil {
		q.handOver()
	}
	return err
}

// Free returns the memory of the region and its values.
func (s *Solver) Free() {
	s.System.Free()
	s.Region.Free()
}

func (q *inquiry) free() {
	_ = q.Region.Follow(nil)
	q.masses.Free()
	q.level.Free()
	q.Region.Rest()
}

func (q *inquiry) cover(states int) error {
	if q.masses.Data == nil {
		return nil
	}
	return q.masses.Resize(q.run.Budget, states)
}

// decisiveMark is the mark that answers a qualitative question as soon as any state has it.
func (q *inquiry) decisiveMark() region.Mark {
	switch {
	case q.Logic == solve.Weighted || q.Weights == nil || q.Closed != solve.Constant:
		return region.Unseen
	case q.Region.Seen() > 0: // these roots may not reach what earlier ones did
		return region.Unseen
	case q.Yes > 0:
		return region.Yes
	}
	return region.No
}

func (q *inquiry) met() bool {
	if q.Weights != nil {
		return q.Precision.Met(q.best)
	}
	return q.Answers(&q.Question)
}

func (q *inquiry) improve(v interval.Interval) {
	q.best = interval.Meet(q.best, v)
	q.Precision.Tell(q.best)
}

func (q *inquiry) explore() error {
	r := q.Region
	next := plan{size: firstLook}
	for !q.met() {
		cut := q.grow(next)
		if err := q.run.NoteLimit(cut); err != nil {
			return err
		}
		if r.Count[r.Seek] > 0 {
			q.improve(interval.True)
			return nil
		}
		if cut != nil || r.Count[region.Waiting] == 0 {
			return cmp.Or(q.finish(cut), cut)
		}
		var err error
		next, err = q.look(next)
		if err != nil || q.atRounding {
			return err
		}
	}
	return nil
}

// finish makes the most of a region that will not grow.
func (q *inquiry) finish(cut error) error {
	q.level.Free()
	q.Region.Rest()
	large := q.Weights != nil && q.Region.Len() > largeRegion
	if large && cut == nil {
		q.Region.DropIndex() // before a survey touches the masses
	}
	// If no mass has ever flowed back, following the rest of it is as good as a solve.
	if q.Weights != nil && q.guidable() {
		if cut != nil && q.drain() {
			waiting := q.weigh()
			_, light := waiting.Light(waiting.Mass * min(q.shrinkNeeded()/2, 0.25))
			q.Region.Spread = waiting.States - light
			return nil
		}
		if q.surveyed > len(q.Region.Order.Data)/16 && q.tally.moving() == 0 && q.survey(always) && q.met() {
			return nil
		}
	}
	q.masses.Free()
	if b := q.run.Budget; large || b.Limit()-b.Used() < 96*int64(q.Region.Len()) {
		q.Region.DropIndex()
	}
	return q.solve(cut != nil && q.Weights == nil)
}

func (q *inquiry) solve(rough bool) error {
	before := q.best
	err := q.Solve(&q.Question, rough)
	if q.Weights != nil {
		q.improve(q.Sum(&q.Question))
	}
	q.solved = err == nil
	q.atRounding = q.solved && q.Logic == solve.Weighted && q.AtRounding(&q.Question) && !q.closingIn(before)
	return err
}

// closingIn reports whether a weighted value has just become much narrower, on its way
// to a precision that rounding may allow. The margin for ties is generous, so bounds
// inside it can still gain from more states.
func (q *inquiry) closingIn(before interval.Interval) bool {
	attainable := !q.Precision.Decides && q.Precision.Epsilon >= finestAttainable
	return q.Weights != nil && attainable && q.best.Width() < before.Width()/2
}
