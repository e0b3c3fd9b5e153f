package dtmc

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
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

// worthProbing reports whether one finite run can settle an operator.
func worthProbing(n *formula.Node) bool {
	o := &n.Operator
	return o.Logic != solve.Weighted && n.Operators == 1 && o.Then == nil && o.Share == nil
}

// probe reports whether a random run has ended in a state worth 1. In a wide
// chain such runs get far deeper than any breadth-first search.
func probe(r *run.Run, model lang.Model, o *formula.Operator, start []uint64) (found bool, err error) {
	words := len(start)
	room := int(min(r.Budget.Limit()/64, 1<<20)) / (8*words + 8)
	var targets store.Array[uint64]
	var probs store.Array[float64]
	defer targets.Free()
	defer probs.Free()
	if errors.Join(targets.Resize(r.Budget, room*words), probs.Resize(r.Budget, room)) != nil {
		return false, nil
	}
	expander, classify, random := model.NewExpander(), query.Classifier(o), rand.New(rand.NewPCG(1, 2))
	state := slices.Clone(start)
	for spent, step, length := 0, 0, 64; spent < probeWords && !r.Stop.Load(); step++ {
		sink, err := classify(state)
		if err != nil {
			return false, err
		}
		if sink == store.Yes && o.Yes > 0 || sink == store.No && o.No > 0 {
			return true, nil
		}
		if sink != store.Sinks || step == o.Steps || step == length {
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
		if len(out.Probs) == 0 || len(out.Targets) != len(out.Probs)*words {
			break // expansion will report it
		}
		if i := random.IntN(len(out.Probs)); out.Probs[i] > 0 {
			copy(state, out.Targets[i*words:])
		} else {
			step--
		}
		spent += len(out.Targets) + 16
	}
	return false, nil
}
