package mdp

import (
	"cmp"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mass"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/guide"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/frontier"
)

const (
	// firstLook is the size at which a region is first solved, and growth the factor to the next look.
	firstLook = 1 << 10
	growth    = 4
	// smallRegion is the size up to which looks cost too little to ration them.
	smallRegion = 1 << 15
	// patience is how many rounds of guidance may pass without narrowing the bounds.
	patience = 3
)

// A method solves one kind of operator, with a step bound or without.
type method interface {
	// grow expands breadth first until there are size states, and stops inside a
	// level only at limit. It reports whether no state that matters is left.
	grow(size, limit int) (complete bool, err error)
	// solve narrows the bounds, and if guiding is set prepares for guide.
	solve(complete, guiding bool) error
	// guide expands what the last solve has shown to matter, and may spoil its values.
	// It can follow so many modes before the next solve.
	guide(g *guide.Guide) error
	modesPerSolve() int
	// rest frees what can be computed again.
	rest()
}

// An inquiry explores until the bounds of its roots are narrow enough.
//
// An unexpanded state can be worth anything in the operator's range, so every
// partial exploration encloses the answer. The region grows breadth first, which
// is quickest if all of it is needed, and is solved at growing sizes. Where the
// frontier explodes or memory is short, the bounds say what to expand.
type inquiry struct {
	*question
	method method
	region *region.Region
	run    *run.Run
	// guided says that guidance has paid, so it takes over from plain growth.
	guided bool
	// widest is the most states that have been waiting.
	widest int
}

// explore returns the limit that it hit, if any.
func (q *inquiry) explore() error {
	r, gap, skipped := q.region, math.Inf(1), false
	for size := firstLook; !q.answered(); {
		complete, cut := q.grow(size)
		if err := q.run.NoteLimit(cut); err != nil {
			return err
		}
		if complete || cut != nil {
			return cmp.Or(q.finish(complete), cut)
		}
		size = growth * r.Seen()
		// A shrinking frontier is about to end, and the region would be solved twice.
		shrinking := r.Count[region.Waiting] < q.widest-q.widest/16
		skipped = !q.small() && !q.exploding() && (!q.canClose() || shrinking && !skipped)
		if skipped {
			continue
		}
		if err := q.lookAndGuide(); err != nil {
			if q.run.NoteLimit(err) == nil && !q.answered() {
				return cmp.Or(q.finish(false), err)
			}
			return err
		}
		if q.relativeGap() <= q.run.Rounding && !(q.gap() < gap/2) {
			return nil // more states cannot narrow what rounding has widened
		}
		size = growth * r.Seen()
		switch {
		case size < 2*smallRegion || q.exploding() || q.gap() < gap/2:
		case q.gap() < gap:
			size *= growth
		default:
			size *= growth * growth // there is no sign that the bounds will meet early
		}
		gap = q.gap()
		if budget := q.run.Budget; !q.answered() && budget.Used() > budget.Limit()/8 {
			q.method.rest()
		}
	}
	return nil
}

func (q *inquiry) small() bool { return q.region.Seen() < smallRegion }

// exploding reports whether the frontier is most of the region, or too wide for the memory.
func (q *inquiry) exploding() bool {
	waiting := q.region.Count[region.Waiting]
	return waiting > q.region.Count[region.Inner] || waiting >= q.widest && q.pressed()
}

func (q *inquiry) pressed() bool {
	pressed, _ := mass.Pressed(q.region)
	return pressed
}

// grow goes in stages, so that it sees the frontier widen and the memory fill.
func (q *inquiry) grow(size int) (complete bool, err error) {
	defer q.run.Enter(q.run.Enter(run.Expand))
	r := q.region
	for first := r.Seen(); ; {
		if q.run.Stop.Load() && r.Count[region.Waiting] > 0 {
			return false, frontier.ErrStopped
		}
		complete, err = q.method.grow(min(size, r.Seen()+r.Seen()/8+firstLook), size+size/2)
		q.widest = max(q.widest, r.Count[region.Waiting])
		if complete || err != nil || r.Seen() >= size || r.Seen() > 2*first && !q.small() && q.canClose() && q.pressed() && q.exploding() {
			return complete, err
		}
	}
}

// lookAndGuide solves, and lets the bounds guide exploration for as long as that pays.
func (q *inquiry) lookAndGuide() error {
	r := q.region
	// Even where the bounds cannot close, a dive may find a loop that makes the value infinite.
	guiding := r.Seen() < smallRegion/4 || q.guided || q.exploding() && (q.small() || q.canClose())
	if err := q.look(guiding); err != nil || !guiding || q.answered() {
		return err
	}
	q.guided = false
	for idle := 0; idle < patience && (idle == 0 || q.small() && q.exploding()); {
		before, gap := r.Count[region.Inner], q.gap()
		if err := q.round(); err != nil || q.answered() || r.Count[region.Waiting] == 0 {
			return err
		}
		idle++
		switch {
		case q.gap() < gap/4 || q.gap() < gap*0.75 && q.exploding():
			idle, q.guided = 0, q.gap() < gap/4
		case r.Count[region.Inner] > before+before/32 && q.exploding() && q.pressed():
			idle = 0 // growing blindly would only fill the memory
		}
	}
	return nil
}

// round follows each mode of guidance once.
func (q *inquiry) round() error {
	r := q.region
	for i, mode := range []guide.Mode{guide.Sure, guide.Hopeful, guide.Contenders} {
		g := guide.Guide{Region: r, Mode: mode, Settled: q.settled, Size: r.Seen() + r.Seen()/8 + firstLook/4}
		if err := q.guide(&g); err != nil {
			return err
		}
		if (i+1)%q.method.modesPerSolve() != 0 {
			continue
		}
		if err := q.look(true); err != nil || q.answered() {
			return err
		}
	}
	return nil
}

func (q *inquiry) guide(g *guide.Guide) error {
	defer q.run.Enter(q.run.Enter(run.Guide))
	defer g.Free()
	return q.method.guide(g)
}

// look solves a region that will grow further, so a shortage in the solver is not yet one of the run.
func (q *inquiry) look(guiding bool) error {
	short := q.run.ShortOfMemory
	err := q.method.solve(false, guiding)
	if q.run.NoteLimit(err) != nil || q.run.Stop.Load() {
		return err
	}
	// A shortage in an operand stays: its wide bounds have gone into the values.
	q.run.ShortOfMemory = short || q.run.ShortOfMemory && (q.region.Provisional || err == nil)
	return nil
}

// finish makes the most of a region that will not grow.
func (q *inquiry) finish(complete bool) error {
	r := q.region
	r.Rest()
	if budget := q.run.Budget; budget.Limit()-budget.Used() < 256*int64(r.Len()) || q.final && r.Len() > 1<<20 {
		r.DropIndex()
	}
	return q.method.solve(complete, false)
}

// settled reports whether bounds are far narrower than the precision needs.
func (q *inquiry) settled(v interval.Interval) bool {
	return v.IsPoint() || v.Width() < q.precision.Epsilon/4*v.Least() && !q.precision.Decides
}
