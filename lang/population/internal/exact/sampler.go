package exact

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/flyfast-mc/flyfast/lang"
)

// A sampler draws one multinomial per agent state, so its cost hardly grows with
// the population, which may be far too large to expand.
type sampler struct{ *expander }

// NewSampler implements [lang.Sampled].
func (c *Chain) NewSampler() lang.Sampler { return sampler{c.NewExpander().(*expander)} }

func (s sampler) Sample(state, next []uint64, random *rand.PCG) (lang.Exit, error) {
	if err := s.gather(state); err != nil {
		return lang.Exit{}, err
	}
	copy(next, s.certain)
	for _, c := range s.crowds {
		s.scatter(c, next, random)
	}
	agent := pick(s.own, lang.Draw(random))
	s.layout.Agent.Add(next, uint64(agent))
	s.layout.Counts[agent].Add(next, 1)
	return lang.Exit{Absorbing: len(s.crowds) == 0 && len(s.own) == 1 && slices.Equal(state, next)}, nil
}

// pick returns the target of the row's entry in which u, from [0, 1), falls.
func pick(row []entry, u float64) int {
	for _, entry := range row {
		if u -= entry.Prob; u < 0 {
			return entry.To
		}
	}
	return row[len(row)-1].To
}

// scatter gives each target of a crowd a binomial share of the agents that are left.
func (s sampler) scatter(c crowd, next []uint64, random *rand.PCG) {
	left, last := c.agents, len(c.row)-1
	for i, entry := range c.row[:last] {
		rest := 0.0
		for _, later := range c.row[i+1:] {
			rest += later.Prob
		}
		moved := drawBinomial(left, entry.Prob, rest, random)
		s.layout.Counts[entry.To].Add(next, moved)
		left -= moved
	}
	s.layout.Counts[c.row[last].To].Add(next, left)
}

// fewSuccesses is the mean up to which they are counted one by one.
const fewSuccesses = 16

// drawBinomial draws the successes in n trials with the odds p to q.
//
// Think of n uniform points, of which those below p/(p+q) succeed. The i-th
// lowest has a beta distribution. Drawing the one that is expected at the border
// settles all on one side of it, and leaves about the root of the mean undecided.
func drawBinomial(n uint64, p, q float64, random *rand.PCG) uint64 {
	if p > q {
		return n - drawBinomial(n, q, p, random)
	}
	chance := p / (p + q)
	if mean := float64(n) * chance; mean > fewSuccesses {
		i := uint64(mean)
		point := distuv.Beta{Alpha: float64(i), Beta: float64(n + 1 - i), Src: random}.Rand()
		if point < chance {
			return i + drawBinomial(n-i, chance-point, 1-chance, random)
		}
		return drawBinomial(i-1, chance, point-chance, random)
	}
	// The gaps between successes are geometric.
	successes, trials, logFailure := uint64(0), 0.0, math.Log1p(-chance)
	for chance > 0 {
		trials += math.Floor(math.Log1p(-lang.Draw(random))/logFailure) + 1
		if trials > float64(n) {
			break
		}
		successes++
	}
	return successes
}
