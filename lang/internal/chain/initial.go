package chain

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// maxInitWork limits the search for the next initial state, in nodes visited: some seconds.
const maxInitWork = 100_000_000

// solveInit calls yield with each state in which init holds, until yield returns
// false or stop, which may be nil, is true.
func solveInit(system *System, stop *atomic.Bool, init, yield func([]uint64) bool) (err error) {
	defer syntax.Recover(&err)
	search := initSearch{
		System: system, box: expr.NewBox(system.Vars, maxInitWork), state: make([]uint64, system.Words),
		holds: checked(system, init), yield: yield, stop: stop,
	}
	search.run()
	if !search.found && search.err == nil {
		syntax.Fail(system.InitPos, "no state satisfies this init block")
	}
	return search.err
}

// An initSearch solves an init block by narrowing the ranges of the variables
// as far as the block allows, and halving one where that is not enough.
type initSearch struct {
	*System
	box   *expr.Box
	state []uint64
	holds func([]uint64) (bool, error)
	yield func([]uint64) bool
	stop  *atomic.Bool
	found bool
	err   error
}

// A half is a part of the search that is put off.
type half struct {
	mark     int
	variable *expr.Var
	values   expr.Interval
}

func (s *initSearch) run() {
	var later []half
	for {
		if s.stop != nil && s.stop.Load() {
			s.err = lang.ErrStopped
			return
		}
		if s.box.Exhausted() {
			syntax.FailHint(s.InitPos, "state it as ranges and equations of single variables",
				"this init block is too hard to solve: the search for a state that satisfies it passed its limit")
		}
		if s.narrow() {
			if v := s.box.Undecided(s.Init); v != nil {
				r := s.box.Range(v)
				middle := math.Floor((r.Lo + r.Hi) / 2)
				later = append(later, half{s.box.Mark(), v, expr.Interval{Lo: middle + 1, Hi: r.Hi}})
				s.box.Set(v, expr.Interval{Lo: r.Lo, Hi: middle})
				continue
			}
			if !s.enumerate() {
				return
			}
		}
		if len(later) == 0 {
			return
		}
		next := later[len(later)-1]
		later = later[:len(later)-1]
		s.box.Undo(next.mark)
		s.box.Set(next.variable, next.values)
	}
}

// narrow returns false if the box holds no solution.
func (s *initSearch) narrow() bool {
	const rounds = 8 // x<y & y<x would creep on for ever; halving is faster
	for range rounds {
		mark := s.box.Mark()
		if !s.box.Assume(s.Init) {
			return false
		}
		if s.box.Mark() == mark {
			break
		}
	}
	return true
}

// enumerate yields the states of a box on which the block has one value. It
// returns false if the search is to stop.
func (s *initSearch) enumerate() bool {
	var free []*expr.Var
	for _, v := range s.Vars {
		r := s.box.Range(v)
		if v.Set(s.state, int64(r.Lo)); !r.IsPoint() {
			free = append(free, v)
		}
	}
	s.box.Work += len(s.Vars)
	for first := true; first || s.advance(free); first = false {
		if first || s.Init.Fallible {
			var holds bool
			if holds, s.err = s.holds(s.state); !holds {
				return s.err == nil
			}
		}
		if first {
			s.refuseUnbounded(free)
		}
		if s.found, s.box.Work = true, 0; !s.yield(s.state) {
			return false
		}
	}
	return true
}

// advance steps to the next valuation of the free variables, if there is one.
func (s *initSearch) advance(free []*expr.Var) bool {
	for _, v := range slices.Backward(free) {
		r := s.box.Range(v)
		if value := v.Value(s.state); value < int64(r.Hi) {
			v.Set(s.state, value+1)
			return true
		}
		v.Set(s.state, int64(r.Lo))
	}
	return false
}

func (s *initSearch) refuseUnbounded(free []*expr.Var) {
	for _, v := range free {
		if r := s.box.Range(v); v.Unbounded && (int64(r.Lo) == v.Lo || int64(r.Hi) == v.Hi) {
			syntax.FailHint(s.InitPos, "add a condition such as "+v.Name+"=0",
				"this init block leaves the int %s unbounded, so there is no end to the initial states", v.Name)
		}
	}
}
