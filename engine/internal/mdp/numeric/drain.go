package numeric

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// drainWindow is the number of sweeps in which a drain's error has to shrink eightfold.
const drainWindow = 32

// A drain solves the chain of a policy that mixes well, however rarely it is
// left. Such a chain has far too much fill-in to be eliminated.
//
// Once it has mixed, a further sweep adds to each state's gain and to its chance
// of having left in one ratio. That ratio is what the paths still inside will gain.
type drain struct {
	// flows holds what the last sweep has added, and sums what all have.
	flows store.Array[flow]
	sums  store.Array[interval.Interval]
	// ratio is the gain per unit of probability that has left, in the last sweep.
	ratio interval.Interval
}

type flow struct {
	gain interval.Interval
	left float64
	// inside is no increment: it is the chance of not having left.
	inside float64
}

func (d *drain) free() {
	d.flows.Free()
	d.sums.Free()
}

// reset makes room for the gain of each state's choice, which the caller puts in sums.
func (d *drain) reset(b *store.Budget, states int) error {
	if err := d.flows.Resize(b, states); err != nil {
		return err
	}
	for state := range d.flows.Data {
		d.flows.Data[state] = flow{inside: 1}
	}
	return d.sums.Resize(b, states)
}

// solve sweeps until no equation is off by more than a share of its value. It
// returns eliminate.ErrCostly if the chain mixes too slowly for that.
func (d *drain) solve(r *run.Run, p *process.Process, policy []uint32, share float64) error {
	before := math.Inf(1)
	for sweeps := 0; ; sweeps++ {
		d.sweep(p, policy, sweeps == 0)
		if err := r.Poll(); err != nil {
			return err
		}
		if sweeps%4 != 3 {
			continue
		}
		off := d.residual()
		if off <= share {
			return nil
		}
		if sweeps%drainWindow == 3 {
			if !(off < before/8) {
				return eliminate.ErrCostly
			}
			before = off
		}
	}
}

func (d *drain) sweep(p *process.Process, policy []uint32, first bool) {
	flows, sums := d.flows.Data, d.sums.Data
	var total flow
	for state, choice := range policy {
		var f flow
		if first {
			f.gain, f.left, sums[state] = sums[state], p.Leave(choice), interval.Interval{}
		}
		probs := p.Probs(choice)
		for i, target := range p.Targets(choice) {
			prob, next := probs[i], &flows[target]
			f.gain.Lo += prob * next.gain.Lo
			f.gain.Hi += prob * next.gain.Hi
			f.left += prob * next.left
			f.inside += prob * next.inside
		}
		flows[state] = f
		sums[state].Lo += f.gain.Lo
		sums[state].Hi += f.gain.Hi
		total.gain.Lo, total.gain.Hi, total.left = total.gain.Lo+f.gain.Lo, total.gain.Hi+f.gain.Hi, total.left+f.left
	}
	if total.left > 0 {
		d.ratio = interval.Interval{Lo: total.gain.Lo / total.left, Hi: total.gain.Hi / total.left}
	}
}

// residual is the most that the last sweep has changed a value by, relative to that.
func (d *drain) residual() float64 {
	worst := 0.0
	for state, f := range d.flows.Data {
		off := max(math.Abs(f.gain.Lo-d.ratio.Lo*f.left), math.Abs(f.gain.Hi-d.ratio.Hi*f.left))
		worst = max(worst, off/(d.Value(state).Most()+Tiny))
	}
	return worst
}

// Value returns a state's value after solve, for the lower and the upper gains.
func (d *drain) Value(state int) interval.Interval {
	sum, inside := d.sums.Data[state], d.flows.Data[state].inside
	return interval.Interval{Lo: sum.Lo + inside*d.ratio.Lo, Hi: sum.Hi + inside*d.ratio.Hi}
}
