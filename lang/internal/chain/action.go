package chain

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// likeliestAction names the action with the most weight on the step between two states.
func likeliestAction(actions []action, from, to []uint64) string {
	change := make([]uint64, len(from))
	for i := range change {
		change[i] = from[i] ^ to[i]
	}
	weights := map[string]float64{}
	best := ""
	for _, a := range actions {
		// An action whose commands fail is blocked, or the step would not exist.
		_ = syntax.Try(func() { weights[a.name] += a.weight(from, change) })
		if weights[a.name] > weights[best] {
			best = a.name
		}
	}
	return best
}

// weight is the action's probability of flipping exactly the bits of change,
// times the number of choices in state s. In a CTMC it is the rate.
func (a action) weight(s, change []uint64) float64 {
	weight, explained := 1.0, 0
	for _, p := range a.parts {
		var m moves
		own := map[int32]uint64{} // the part's share of the change
		for _, c := range p.commands {
			if c.test.Matches(s) && c.test.Confirms(s) {
				m.add(c, s, &workspace{})
				c.collectChange(change, own)
			}
		}
		for _, word := range own {
			explained += bits.OnesCount64(word)
		}
		weight *= m.chanceOf(own)
	}
	for _, word := range change {
		explained -= bits.OnesCount64(word)
	}
	if explained != 0 {
		return 0
	}
	return weight
}

// collectChange adds to own the bits of change that the command can write.
func (c *command) collectChange(change []uint64, own map[int32]uint64) {
	for _, b := range c.source.Branches {
		for _, a := range b.Assigns {
			if written := change[a.Var.Word] & a.Var.Bits(); written != 0 {
				own[a.Var.Word] |= written
			}
		}
	}
}

// chanceOf sums the steps that flip exactly the given bits of the given words.
func (m *moves) chanceOf(change map[int32]uint64) (sum float64) {
	if len(change) == 0 {
		sum = m.stay
	}
	for rest := m.flips; len(rest) > 0; {
		var step []flip
		step, rest = cutStep(rest)
		same := len(step) == len(change) || len(change) == 0 && step[0].bits == 0
		for _, f := range step {
			same = same && change[f.word] == f.bits
		}
		if same {
			sum += step[0].p
		}
	}
	return sum
}
