// Package guide expands the states of a decision process that matter to its
// bounds, after Brázdil et al., "Verification of Markov decision processes using
// learning algorithms" (2014), but a whole front at a time and without sampling.
package guide

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/bellman"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/store"
)

// A Mode says which choices a guide follows.
type Mode int

// The modes.
const (
	// Sure follows the strategy that attains the worse bound, to improve on that.
	Sure Mode = iota
	// Hopeful follows the strategy that attains the better bound.
	Hopeful
	// Contenders follows every choice that may still beat the best so far.
	Contenders
)

// A Guide moves probability forward from the roots, and expands the states that get enough.
type Guide struct {
	Region *region.Region
	Mode   Mode
	// Backup gives the bounds so far, for the region as it is at each call.
	Backup func() (bellman.Backup, error)
	// Picks, if not nil, gives the best choices of the states that have been solved.
	// The others take the one that looks best a step ahead.
	Picks func(id uint32) (bellman.Picks, bool)
	// Settled reports whether bounds are too narrow to be worth following.
	Settled func(interval.Interval) bool
	// Size is the number of states at which it stops.
	Size int

	backup    bellman.Backup
	now, next store.Array[lead]
	// places holds the position in next of the states that are there.
	places  store.Array[uint32]
	waiting store.Array[uint32]
}

// A lead is a state to go on from.
type lead struct {
	id uint32
	// slack is the share of its gap that may remain without its parents minding.
	slack float32
	mass  float64
}

// Free returns the memory.
func (g *Guide) Free() {
	g.now.Free()
	g.next.Free()
	g.places.Free()
	g.waiting.Free()
}

func (g *Guide) start(roots []uint32) error {
	err := g.prepare()
	for i := 0; err == nil && i < len(roots); i++ {
		err = g.offer(lead{id: roots[i], mass: 1})
	}
	g.turn()
	return err
}

func (g *Guide) turn() {
	g.now, g.next = g.next, g.now
	g.next.Data = g.next.Data[:0]
}

func (g *Guide) prepare() (err error) {
	if g.backup, err = g.Backup(); err != nil {
		return err
	}
	return g.places.Resize(g.Region.Run.Budget, g.Region.Len())
}

// offer adds a lead to next, if paths go on from its state and its value is open.
func (g *Guide) offer(l lead) error {
	if mark := g.Region.Marks.Data[l.id]; mark != region.Inner && mark != region.Waiting || g.Settled(g.backup.Values[l.id]) {
		return nil
	}
	if at := g.places.Data[l.id]; int(at) < len(g.next.Data) && g.next.Data[at].id == l.id {
		old := &g.next.Data[at]
		old.mass, old.slack = min(old.mass+l.mass, 1), min(old.slack, l.slack)
		return nil
	}
	g.places.Data[l.id] = uint32(len(g.next.Data))
	return g.next.Append(g.Region.Run.Budget, l)
}

// step expands the states in now, and replaces them with their successors.
func (g *Guide) step() error {
	r := g.Region
	if err := g.waiting.Resize(r.Run.Budget, len(g.now.Data)); err != nil {
		return err
	}
	waiting := g.waiting.Data[:0]
	for _, l := range g.now.Data {
		if r.Marks.Data[l.id] == region.Waiting {
			waiting = append(waiting, l.id)
		}
	}
	if err := r.Expand(waiting, g.Size); err != nil {
		return err
	}
	if err := g.prepare(); err != nil {
		return err
	}
	for _, l := range g.now.Data {
		if r.Marks.Data[l.id] != region.Inner {
			continue
		}
		if err := g.follow(l); err != nil {
			return err
		}
	}
	g.turn()
	return r.Run.Poll()
}

func (g *Guide) follow(l lead) error {
	if g.Mode == Contenders {
		return g.followContenders(l)
	}
	picks, solved := bellman.Picks{}, false
	if g.Picks != nil {
		picks, solved = g.Picks(l.id)
	}
	if !solved {
		picks = g.backup.Pick(l.id)
	}
	pick := picks.Hopeful
	if g.Mode == Sure {
		pick = picks.Sure
	}
	from, to := g.backup.Rows.Choice(l.id, int(pick))
	return g.spread(l, from, to, 0)
}

// followContenders passes on how far each choice's bounds have to close for it to be out of the running.
func (g *Guide) followContenders(l lead) (err error) {
	b := &g.backup
	own := b.Best(l.id)
	enough := b.Surety(own)
	if gap := own.Width(); gap < math.Inf(1) {
		enough += float64(l.slack) * gap
	}
	b.Each(l.id, func(_ int, v interval.Interval, from, to int) {
		if err != nil || b.Hope(v) <= enough || g.Settled(v) {
			return
		}
		slack := (enough - b.Surety(v)) / v.Width()
		if !(slack > 0) {
			slack = 0
		}
		err = g.spread(l, from, to, float32(slack))
	})
	return err
}

// spread passes a lead's mass on through one choice.
func (g *Guide) spread(l lead, from, to int, slack float32) error {
	rows := &g.backup.Rows
	if g.backup.Endless && rows.Targets[from] == l.id {
		from++
	}
	total := 0.0
	for i := from; i < to; i++ {
		total += math.Abs(rows.Prob(i))
	}
	for i := from; i < to; i++ {
		if err := g.offer(lead{id: rows.Targets[i], slack: slack, mass: l.mass * math.Abs(rows.Prob(i)) / total}); err != nil {
			return err
		}
	}
	return nil
}
