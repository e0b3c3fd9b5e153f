package engine

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/solve"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// probeAfter is the number of states from which random runs are tried.
	probeAfter = 1 << 15
	// probeWords is how many words of successors they may generate in all.
	probeWords = 1 << 22
)

// operateProbing is operate for one state. When the question is whether some
// run exists, and a small search has not told, it tries random runs: in a wide
// chain they get far deeper than any breadth-first search.
func (c *Checker) operateProbing(n *node, state []uint64, goal *interval.Precision, out []interval.Interval) error {
	o, call := &n.operator, c.call
	if o.logic != solve.Weighted && n.operators == 1 && o.then == nil && o.share == nil && call.Allowance > probeAfter {
		allowance, throttled := call.Allowance, call.Throttled
		call.Allowance = probeAfter
		err := c.operate(n, state, certain, goal, out)
		call.Allowance, call.Throttled = allowance, throttled
		if err != nil || out[0].IsPoint() {
			return err
		}
		if found, err := c.probe(o, state); found || err != nil {
			out[0] = interval.True
			return err
		}
	}
	return c.operate(n, state, certain, goal, out)
}

// probe reports whether it has found a run that ends in a state worth 1.
func (c *Checker) probe(o *operator, start []uint64) (found bool, err error) {
	room := int(min(c.budget.Limit()/64, 1<<20)) / (8*c.words + 8)
	var targets store.Array[uint64]
	var probs store.Array[float64]
	defer targets.Free()
	defer probs.Free()
	if errors.Join(targets.Resize(c.budget, room*c.words), probs.Resize(c.budget, room)) != nil {
		return false, nil
	}
	expander, sort, random := c.model.NewExpander(), sorter(o), rand.New(rand.NewPCG(1, 2))
	state := slices.Clone(start)
	for spent, step, length := 0, 0, 64; spent < probeWords && !c.call.Stop.Load(); step++ {
		sink, err := sort(state)
		if err != nil {
			return false, err
		}
		if sink == store.Yes && o.yes > 0 || sink == store.No && o.no > 0 {
			return true, nil
		}
		if sink != store.Sinks || step == o.steps || step == length {
			copy(state, start)
			if step == length {
				length += length / 2
			}
			step, spent = -1, spent+1
			continue
		}
		out := lang.Transitions{Targets: targets.Data[:0], Probs: probs.Data[:0:room]}
		if err := expander.Successors(state, &out); errors.Is(err, lang.ErrFull) {
			break
		} else if err != nil {
			return false, err
		}
		if len(out.Probs) == 0 || len(out.Targets) != len(out.Probs)*c.words {
			break // expansion will report it
		}
		if i := random.IntN(len(out.Probs)); out.Probs[i] > 0 {
			copy(state, out.Targets[i*c.words:])
		} else {
			step--
		}
		spent += len(out.Targets) + 16
	}
	return false, nil
}
