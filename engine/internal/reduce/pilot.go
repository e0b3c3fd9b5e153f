package reduce

import (
	"math/rand/v2"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// A pilot takes a few random steps, to see whether a method would pay. It is
// seeded, so the same question always gets the same verdict.
type pilot struct {
	expander lang.Expander
	random   *rand.Rand
	state    []uint64
	out      lang.Transitions
	// starts holds packed states, each of the given width. They may be narrower than state.
	starts []uint64
	words  int
}

// newPilot returns a pilot that starts in the states of q, and has room for so many successors.
func newPilot(model lang.Model, q *query.Query, words, room int) *pilot {
	p := &pilot{
		expander: model.NewExpander(), random: rand.New(rand.NewPCG(1, 2)), state: make([]uint64, model.Words()), starts: q.States, words: words,
		out: lang.Transitions{Targets: make([]uint64, 0, room*model.Words()), Probs: make([]float64, 0, room), Stop: &q.Call.Stop},
	}
	p.restart()
	return p
}

func (p *pilot) restart() {
	clear(p.state)
	copy(p.state, p.starts[p.random.IntN(len(p.starts)/p.words)*p.words:][:p.words])
}

// step moves to any successor, and returns how many there were: 0 if they cannot
// be had. Whatever is wrong then is for the solver to report, if it gets there.
func (p *pilot) step() (successors int, moved bool) {
	p.out.Targets, p.out.Probs = p.out.Targets[:0], p.out.Probs[:0]
	err := p.expander.Successors(p.state, &p.out)
	successors = len(p.out.Probs)
	if err != nil || successors == 0 || p.out.Stopped() || len(p.out.Targets) != successors*len(p.state) {
		return 0, false
	}
	pick := p.random.IntN(successors)
	next := p.out.Targets[pick*len(p.state):][:len(p.state)]
	moved = p.out.Probs[pick] > 0 && !slices.Equal(next, p.state)
	if moved {
		copy(p.state, next)
	}
	return successors, moved
}

// isOftenWide reports whether steps are taken in stages from several states. Those of a single one have nothing to share.
func isOftenWide(staged reduction.Staged, q *query.Query, words int) bool {
	const steps, runLength, several, roomWords = 256, 32, 6, 1 << 16
	p, sources := newPilot(staged, q, words, roomWords/staged.Words()), map[uint64]bool{}
	for i := 1; i <= steps && len(sources) < several; i++ {
		source, whole := hashOf(p.state), !staged.Between(p.state)
		successors, _ := p.step()
		if whole && staged.Between(p.state) {
			sources[source] = true
		}
		if successors == 0 || i%runLength == 0 {
			p.restart()
		}
	}
	return len(sources) == several
}

// hasLongChains reports whether most undecided states lie on long chains, and are many.
// To skip a short chain costs more than it saves: the state at its end is generated
// once more for each transition that leads there.
func hasLongChains(model lang.Model, q *query.Query) bool {
	const (
		steps, patience, roomWords = 1024, 128, 512
		longChain, manyStates      = 8, 128
	)
	p, classify := newPilot(model, q, model.Words(), max(roomWords/model.Words(), 8)), query.Classifier(&q.Node.Operator)
	var (
		onLongChains  = map[uint64]bool{}
		length, gains int
		// idle counts the work since the last long chain, in steps of a few successors.
		idle int
	)
	for range steps {
		idle++
		if idle > patience {
			return false
		}
		if sink, err := classify(p.state); err != nil || sink != store.Sinks {
			p.restart()
			length = 0
			continue
		}
		successors, moved := p.step()
		idle += successors / 4
		switch length++; {
		case successors == 0:
			return false
		case successors > 1:
			length = 0
		case !moved:
			p.restart()
			length = 0
		case length == longChain:
			gains, idle = gains+length, 0
		case length > longChain:
			gains, idle = gains+1, 0
			onLongChains[hashOf(p.state)] = true
		}
	}
	return 2*gains > steps && len(onLongChains) >= manyStates
}

func hashOf(state []uint64) (hash uint64) {
	for _, word := range state {
		hash = (hash ^ word + 1) * 0x9E3779B97F4A7C15
		hash ^= hash >> 32
	}
	return hash * 0xBF58476D1CE4E5B9
}
