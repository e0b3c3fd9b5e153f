package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// nearlyExtreme is how far from the extreme, relatively, argmin and argmax accept a value.
const nearlyExtreme = 1e-6

var errEmptyFilter = errors.New("no reachable state satisfies the filter")

// A selection is the states that a filter ranges over, and its operand's values there.
type selection struct {
	states store.Array[uint64]
	// members says how sure it is that each state belongs. None is false.
	members, values store.Array[interval.Interval]
	// complete says that no state is missing.
	complete bool
}

func (s *selection) free() {
	s.states.Free()
	s.members.Free()
	s.values.Free()
}

// selectStates fills s for a filter node.
func (c *Checker) selectStates(n *node, req request, s *selection) error {
	of, where := n.args[0], n.args[1]
	var err error
	if where.onlyInitial {
		s.complete, err = c.call.allInitial, s.states.Append(c.budget, c.call.initial.Data...)
	} else {
		s.complete, err = c.reachable(n, &s.states)
	}
	if err == nil {
		err = s.members.Resize(c.budget, len(s.states.Data)/c.words)
	}
	if err == nil {
		err = c.evaluate(where, s.states.Data, c.request(), s.members.Data)
	}
	if err != nil {
		return err
	}
	kept := 0
	for i, member := range s.members.Data {
		if member != interval.False {
			s.members.Data[kept] = member
			copy(s.states.Data[kept*c.words:], s.states.Data[i*c.words:][:c.words])
			kept++
		}
	}
	s.states.Data, s.members.Data = s.states.Data[:kept*c.words], s.members.Data[:kept]
	if kept == 0 && s.complete {
		return errEmptyFilter
	}
	if err := s.values.Resize(c.budget, kept); err != nil {
		return err
	}
	return c.evaluate(of, s.states.Data, req, s.values.Data)
}

// reachable copies the states that the initial ones reach, as far as the limits allow.
func (c *Checker) reachable(n *node, states *store.Array[uint64]) (complete bool, err error) {
	defer c.call.Enter(c.call.Enter(run.Expand))
	lease := c.shelf.borrow(operator{}, 0)
	defer c.shelf.giveBack(lease, false)
	r := region.New(lease.space, region.Operands{})
	defer r.Free()
	defer func() { _ = r.Follow(nil) }()
	var roots store.Array[uint32]
	defer roots.Free()
	if err = errors.Join(r.Attach(&c.call.Run, nil), roots.Resize(c.budget, len(c.call.initial.Data)/c.words)); err != nil {
		return false, err
	}
	for err = r.Enter(c.call.initial.Data, roots.Data); err == nil && len(r.Arrived.Data) > 0; {
		err = r.ExpandLevel(math.MaxInt)
	}
	c.count(n, r)
	if err := c.call.NoteLimit(err); err != nil {
		return false, err
	}
	if r.Rest(); r.Broken {
		r.DropIndex()
	}
	if err := states.Resize(c.budget, r.Size()*c.words); err != nil {
		return false, err
	}
	states.Data = states.Data[:0]
	for id, mark := range r.Marks.Data[:r.Len()] {
		if mark >= region.Waiting && len(states.Data) < r.Size()*c.words {
			states.Data = append(states.Data, r.Key(uint32(id))...)
		}
	}
	return err == nil && c.call.allInitial, nil
}

// A summary holds what the filters can say about a selection.
type summary struct {
	least, most, sum, mean, first interval.Interval
	// only is for FilterState: sure counts the states that surely belong.
	only interval.Interval
	sure int
}

// summarise encloses each aggregate, whichever of the unsure and the missing states belong.
func (c *Checker) summarise(s *selection, open interval.Interval, wantFirst bool) summary {
	inf := math.Inf(1)
	hull := interval.Interval{Lo: inf, Hi: -inf}
	if !s.complete {
		hull = open
	}
	t := summary{least: interval.Interval{Hi: inf}, most: interval.Interval{Lo: -inf}}
	for i, v := range s.values.Data {
		hull = interval.Interval{Lo: min(hull.Lo, v.Lo), Hi: max(hull.Hi, v.Hi)}
		if s.members.Data[i] == interval.True {
			t.least.Hi, t.most.Lo, t.sure = min(t.least.Hi, v.Hi), max(t.most.Lo, v.Lo), t.sure+1
		} else {
			v = interval.Hull(v, interval.Point(0))
		}
		t.sum = interval.Add(t.sum, v)
	}
	t.least = interval.Interval{Lo: hull.Lo, Hi: min(t.least.Hi, hull.Hi)}
	t.most = interval.Interval{Lo: max(t.most.Lo, hull.Lo), Hi: hull.Hi}
	t.mean, t.first, t.only = hull, hull, open
	switch {
	case !s.complete:
		t.sum = interval.Add(t.sum, anyNumberOf(open))
	case t.sure == len(s.values.Data):
		t.mean, t.only = interval.Div(t.sum, interval.Point(float64(t.sure))), s.values.Data[0]
		if wantFirst {
			if least, found := c.leastState(s.states.Data); found {
				t.first = s.values.Data[least]
			}
		}
	}
	if t.sure == 0 { // the set may yet turn out to be empty, which is an error
		t.least, t.most, t.mean, t.first, t.sum = open, open, open, open, anyNumberOf(open)
	}
	return t
}

// leastState finds the least state by its variables, unless time runs out.
func (c *Checker) leastState(states []uint64) (least int, found bool) {
	var best []lang.Variable
	for i := range len(states) / c.words {
		if c.call.Expired.Load() {
			return 0, false
		}
		state := c.model.Describe(states[i*c.words:][:c.words])
		if i == 0 || slices.CompareFunc(state, best, func(a, b lang.Variable) int { return cmp.Compare(a.Value, b.Value) }) < 0 {
			least, best = i, state
		}
	}
	return least, true
}

// A summaryKey names the filters that can share a summary.
type summaryKey struct {
	of, where       *node
	decisive, first bool
}

func (c *Checker) filter(n *node, states []uint64, req request, out []interval.Interval) error {
	inner := c.request()
	inner.decisive = req.decisive && !n.args[0].truth
	key := summaryKey{n.args[0], n.args[1], inner.decisive, n.filter == pctl.FilterFirst}
	t, ok := c.call.summaries[key]
	if !ok {
		var s selection
		defer s.free()
		if err := c.selectStates(n, inner, &s); err != nil {
			return err
		}
		t = c.summarise(&s, n.args[0].open, key.first)
		c.call.summaries[key] = t
	}
	switch n.filter {
	case pctl.FilterMin, pctl.FilterForAll:
		fill(out, t.least)
	case pctl.FilterMax, pctl.FilterExists:
		fill(out, t.most)
	case pctl.FilterSum, pctl.FilterCount:
		fill(out, t.sum)
	case pctl.FilterAvg:
		fill(out, t.mean)
	case pctl.FilterFirst:
		fill(out, t.first)
	case pctl.FilterState:
		if t.sure > 1 {
			return fmt.Errorf("the filter needs exactly one state, but %d or more reachable states satisfy it", t.sure)
		}
		fill(out, t.only)
	case pctl.FilterArgMin:
		return c.extreme(n, states, pctl.LessEq, t.least, out)
	default:
		return c.extreme(n, states, pctl.GreaterEq, t.most, out)
	}
	return nil
}

// extreme marks the states of the filter's set whose value is nearly best.
func (c *Checker) extreme(n *node, states []uint64, op pctl.Op, best interval.Interval, out []interval.Interval) error {
	if err := c.evaluate(n.args[1], states, c.request(), out); err != nil {
		return err
	}
	lo, hi := interval.Point(best.Lo).Widen(nearlyExtreme), interval.Point(best.Hi).Widen(nearlyExtreme)
	near := interval.Interval{Lo: lo.Hi, Hi: hi.Hi}
	if op == pctl.GreaterEq {
		near = interval.Interval{Lo: lo.Lo, Hi: hi.Lo}
	}
	return c.evaluateWhere(n.args[0], states, c.request(),
		func(i int) bool { return out[i] != interval.False },
		func(i int, v interval.Interval) { out[i] = interval.Min(out[i], c.compare(op, v, near)) })
}
