package simulate

import (
	"math"
	"math/big"
	"strconv"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// A Real is a float64 that keeps every digit in JSON, and may be infinite there.
type Real float64

// MarshalText writes the shortest text that reads back as r.
func (r Real) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(r), 'g', -1, 64), nil
}

// UnmarshalText reads what MarshalText writes.
func (r *Real) UnmarshalText(text []byte) error {
	x, err := strconv.ParseFloat(string(text), 64)
	*r = Real(x)
	return err
}

// A Tally is all that an interval needs to know of some paths. Tallies add up
// exactly, so it does not matter which worker or which machine took which path.
// Shards store them: add keys, and never change one.
type Tally struct {
	Paths int64 `json:"paths"`
	// Cut counts the paths that were cut off before their value was known.
	Cut int64 `json:"cut,omitempty"`
	// Hits counts, for a probability, the paths that satisfy the formula.
	Hits int64 `json:"hits,omitempty"`
	// Low and High are for a reward: the least and the most that each path can be worth.
	Low  *Moments `json:"low,omitempty"`
	High *Moments `json:"high,omitempty"`
}

// Moments sum up some values. Infinite ones show in Least and Most alone.
type Moments struct {
	Sum     *big.Rat `json:"sum"`
	Squares *big.Rat `json:"squares"`
	Least   Real     `json:"least"`
	Most    Real     `json:"most"`
}

func (t Tally) plus(u Tally) Tally {
	return Tally{Paths: t.Paths + u.Paths, Cut: t.Cut + u.Cut, Hits: t.Hits + u.Hits, Low: t.Low.plus(u.Low), High: t.High.plus(u.High)}
}

func (m *Moments) plus(n *Moments) *Moments {
	switch {
	case m == nil:
		return n
	case n == nil:
		return m
	}
	return &Moments{
		Sum: new(big.Rat).Add(m.Sum, n.Sum), Squares: new(big.Rat).Add(m.Squares, n.Squares),
		Least: min(m.Least, n.Least), Most: max(m.Most, n.Most),
	}
}

// spread returns the mean and the variance of so many values.
func (m *Moments) spread(count int64) (mean, variance float64) {
	if m.Least < -largest || m.Most > largest {
		if m.Most > -m.Least {
			return math.Inf(1), 0
		}
		return math.Inf(-1), 0
	}
	n := big.NewRat(count, 1)
	exact := new(big.Rat).Quo(m.Sum, n)
	mean, _ = exact.Float64()
	square := new(big.Rat).Quo(m.Squares, n)
	variance, _ = square.Sub(square, exact.Mul(exact, exact)).Float64()
	return mean, max(variance, 0)
}

// A counter is one worker's Tally in the making.
type counter struct {
	paths, cut, hits int64
	low, high        momentSum
}

func (c *counter) add(worth interval.Interval, binary bool) {
	c.paths++
	if worth.Lo != worth.Hi {
		c.cut++
	}
	if binary {
		c.hits += int64(worth.Lo)
		return
	}
	c.low.add(worth.Lo)
	c.high.add(worth.Hi)
}

// take returns the tally, and starts again.
func (c *counter) take() Tally {
	t := Tally{Paths: c.paths, Cut: c.cut, Hits: c.hits, Low: c.low.moments(), High: c.high.moments()}
	*c = counter{}
	return t
}

// endless reports whether some path is sure to earn without end.
func (t Tally) endless() bool {
	return t.Low != nil && (math.IsInf(float64(t.Low.Most), 1) || math.IsInf(float64(t.High.Least), -1))
}
