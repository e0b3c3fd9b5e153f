package chain

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang"
)

// A rater is the expander of a CTMC. It shares nothing out: all commands race.
type rater struct{ steps *expander }

// Rates adds the transitions out of state s. All that leave it unchanged come as one.
func (r rater) Rates(s []uint64, out *lang.Transitions) (err error) {
	e := r.steps
	returned := false // cheaper to ask than recover
	defer func() {
		if !returned {
			err = e.program.system.failure(recover(), s)
		}
	}()
	e.begin(out)
	fits := (e.program.tabulated == nil || e.lookUp(s)) && e.search(s) && e.loop(s) && r.keepInRange(s)
	returned = true
	return e.deliver(out, len(s), fits)
}

// keepInRange undoes the underflow of a product of rates, and fails at an
// overflow. Like a step of the expander, it returns false if there is no room.
func (r rater) keepInRange(s []uint64) bool {
	e := r.steps
	if e.n == e.start { // only a loop is enabled, and its rate underflowed
		e.stay = math.SmallestNonzeroFloat64
		return e.loop(s)
	}
	rates, total := e.probs[e.start:e.n], 0.0
	for i, rate := range rates {
		if total += rate; rate == 0 {
			rates[i] = math.SmallestNonzeroFloat64
		}
	}
	if !(total <= math.MaxFloat64) {
		failOverflow(e.program, s)
	}
	return true
}

// failOverflow fails at the fastest command that state s takes.
func failOverflow(p *program, s []uint64) {
	var (
		fastest *command
		most    float64
	)
	for r := range p.rulesInOrder(s) {
		if rate := r.rate(s); rate > most {
			fastest, most = r.command, rate
		}
	}
	fastest.failSum(math.Inf(1))
}

// unitRate reads a model in discrete time as one that takes its steps at rate 1.
type unitRate struct{ steps lang.Expander }

func (u unitRate) Rates(s []uint64, out *lang.Transitions) error { return u.steps.Successors(s, out) }
