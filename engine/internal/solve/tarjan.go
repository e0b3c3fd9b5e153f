package solve

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// finished is the index of a state whose value is final.
	finished = math.MaxUint32
	// sharedStack is the most states that a search holds while others run beside it.
	sharedStack = 1 << 10
)

// errRetreat ends a search that has met another, or a component too large for one worker.
var errRetreat = errors.New("search abandoned")

// A pass solves the strongly connected components of a region, each as soon as
// Tarjan's algorithm finds it. By then everything that it leads to is finished.
//
// Several passes can work side by side on many small components. A pass owns
// the states on its stack, and gives them up when it meets one of another's.
type pass struct {
	*System
	effort
	outcome
	run  *run.Run
	rows store.Rows
	// tell reports the bounds so far.
	tell func()

	// index is shared by all passes. It is 0 for a state that nobody holds, and
	// otherwise finished, or the owner's base plus the position on its stack.
	index  []uint32
	base   uint32
	shared bool
	// attempts is how many more times solveGiant may be tried.
	attempts int
	stack    store.Array[uint32]
	frames   store.Array[frame]

	direct eliminate.System
	// flows are vectors by state for iterations, and all 0 between them.
	flows [3]store.Array[interval.Interval]
	// gains holds, by member, the value of the gains of a component that has losses too.
	gains store.Array[interval.Interval]
}

// An effort says how hard a pass tries.
type effort struct {
	// precision is the relative error at which the iteration of a component stops.
	precision float64
	// careful rules out ratio iteration in plain floating point.
	careful bool
	// polishing does not rely on the drift of an elimination. That grows with the size
	// of a component, and the drift of other methods only with the length of the paths.
	polishing bool
}

// An outcome says what kept the values of a pass from being exact.
type outcome struct {
	// iterated counts the components whose values are only as good as precision.
	iterated int
	// slack is the width that came from a subtraction, which a careful pass avoids.
	slack float64
	// drift is the most that rounding has added to a component that could get no closer.
	drift interval.Drift
}

// A frame is a state on the search path, which may be millions deep.
type frame struct {
	// low is the lowest index that the state at position is known to reach.
	position, low uint32
	// next is how many of its exits have been followed.
	next uint32
}

func (s *System) solveComponents(q *Question, effort effort) (result outcome, err error) {
	r := s.Region
	defer r.Run.Enter(r.Run.Enter(run.Components))
	var index store.Array[uint32]
	defer index.Free()
	if err := index.Resize(r.Run.Budget, r.Len()); err != nil {
		return result, err
	}
	parallel.Each(r.Run.Workers, r.Len(), 1<<17, func(_, from, to int) {
		for i, mark := range r.Marks.Data[from:to] {
			if mark != region.Inner {
				index.Data[from+i] = finished
			}
		}
	})
	p := pass{System: s, run: r.Run, rows: r.Rows(), effort: effort, index: index.Data, base: 1}
	defer p.free()
	p.tell = func() {
		if q.Weights != nil {
			q.Precision.Tell(s.Sum(q))
		}
	}
	if s.mostlyWide() {
		p.attempts = giantAttempts
	}
	// Starting from the back keeps most searches shallow and their reads in order.
	order := r.Order.Data
	if r.Run.Workers > 1 && len(r.Wide) > 0 && !effort.polishing {
		if order, err = p.share(); err != nil {
			return result, err
		}
	}
	err = p.searchAll(order, nil)
	return p.outcome, err
}

// share gives the wide levels to all workers, for as long as few searches have
// to retreat. It returns the part of the order that may still have unfinished states.
func (p *pass) share() ([]uint32, error) {
	order, wide := p.Region.Order.Data, p.Region.Wide
	passes := make([]*pass, p.run.Workers)
	for i := range passes {
		passes[i] = &pass{System: p.System, run: p.run, rows: p.rows, index: p.index, base: uint32(i*sharedStack) + 1, shared: true}
		defer passes[i].free()
	}
	var wasted atomic.Int64
	end := len(order)
	for i := len(wide) - 1; i >= 0; i-- {
		level := order[wide[i].From:wide[i].To]
		wasted.Store(int64(-len(level)/2 - 4*sharedStack))
		if err := p.searchAll(order[wide[i].To:end], nil); err != nil {
			return nil, err
		}
		end = wide[i].To
		err := parallel.For(len(passes), len(level), 1024, func(worker, from, to int) error {
			return passes[worker].searchAll(level[from:to], &wasted)
		})
		for _, other := range passes {
			p.drift = max(p.drift, other.drift)
		}
		if errors.Is(err, errRetreat) || errors.Is(err, store.ErrMemory) {
			break
		}
		if err != nil {
			return nil, err
		}
	}
	return order[:end], nil
}

// searchAll searches from each state, last first. Beside other passes it counts
// the states that it gives up in wasted, and stops once that is positive.
func (p *pass) searchAll(starts []uint32, wasted *atomic.Int64) error {
	for i := len(starts) - 1; i >= 0; i-- {
		if atomic.LoadUint32(&p.index[starts[i]]) != 0 {
			continue
		}
		err := p.search(starts[i])
		if err == nil {
			continue
		}
		held := p.stack.Data
		for _, id := range held {
			p.setIndex(id, 0)
		}
		p.stack.Data, p.frames.Data = held[:0], p.frames.Data[:0]
		switch {
		case !errors.Is(err, errRetreat):
			return err
		case !p.shared:
			p.attempts--
			if err := p.solveGiant(held[len(held)/2]); err != nil {
				return err
			}
			i++ // the start may lie before the component
		case wasted.Add(int64(len(held))) > 0:
			return err
		}
	}
	return nil
}

func (p *pass) free() {
	p.stack.Free()
	p.frames.Free()
	p.direct.Free()
	p.gains.Free()
	for i := range p.flows {
		p.flows[i].Free()
	}
}

func (p *pass) setIndex(id, index uint32) {
	if p.shared {
		atomic.StoreUint32(&p.index[id], index)
	} else {
		p.index[id] = index
	}
}

// outside reports whether a successor of the component being solved is no member.
func (p *pass) outside(id uint32) bool { return atomic.LoadUint32(&p.index[id]) == finished }

// member returns a state's position among the members of the component being solved.
func (p *pass) member(c *component, id uint32) uint32 {
	return atomic.LoadUint32(&p.index[id]) - p.base - uint32(len(p.stack.Data)-len(c.members))
}

func (p *pass) search(start uint32) error {
	err := p.visit(start)
descend:
	for err == nil && len(p.frames.Data) > 0 {
		depth := len(p.frames.Data) - 1
		top := &p.frames.Data[depth]
		from, to := p.rows.Exits(p.stack.Data[top.position])
		for i, target := range p.rows.Targets[from+int(top.next) : to] {
			switch index := atomic.LoadUint32(&p.index[target]); {
			case index == finished:
			case index == 0:
				top.next += uint32(i) + 1
				err = p.visit(target)
				continue descend
			case p.shared && index-p.base >= sharedStack:
				return errRetreat
			default:
				top.low = min(top.low, index)
			}
		}
		p.frames.Data = p.frames.Data[:depth]
		if top.low == p.base+top.position {
			err = p.pop(int(top.position))
		} else {
			parent := &p.frames.Data[depth-1]
			parent.low = min(parent.low, top.low)
		}
	}
	return err
}

// pop solves the component that starts at a position of the stack.
func (p *pass) pop(position int) error {
	members := p.stack.Data[position:]
	if p.shared && len(members) > tinyComponent {
		return errRetreat
	}
	if err := p.solveComponent(members); err != nil {
		return err
	}
	for _, id := range members {
		p.setIndex(id, finished)
	}
	p.stack.Data = p.stack.Data[:position]
	return nil
}

func (p *pass) visit(id uint32) error {
	position, depth := len(p.stack.Data), len(p.frames.Data)
	if position == cap(p.stack.Data) || depth == cap(p.frames.Data) {
		err := errors.Join(p.stack.Resize(p.run.Budget, position+1), p.frames.Resize(p.run.Budget, depth+1))
		p.stack.Data = p.stack.Data[:position]
		if err != nil {
			return err
		}
	}
	index := p.base + uint32(position)
	if position == deepStack && p.attempts > 0 {
		return errRetreat
	}
	if !p.shared {
		p.index[id] = index
	} else if position == sharedStack || !atomic.CompareAndSwapUint32(&p.index[id], 0, index) {
		return errRetreat
	}
	p.stack.Data = append(p.stack.Data, id)
	p.frames.Data = append(p.frames.Data[:depth], frame{position: uint32(position), low: index})
	return p.run.Poll()
}
