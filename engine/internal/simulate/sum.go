package simulate

import (
	"math"
	"math/big"
)

const (
	digitBits = 32
	// leastPower is that of the last bit of the smallest float64.
	leastPower = -1074
)

// An exactSum adds float64s without rounding, so that their order cannot matter.
// It is one long fixed-point number, whose digits have room for 2^31 carries.
type exactSum [2048/digitBits + 2]int64

// add takes a finite number.
func (s *exactSum) add(x float64) {
	bits := math.Float64bits(x)
	mantissa, position := bits&(1<<52-1), bits>>52&0x7ff
	if position > 0 {
		mantissa |= 1 << 52
		position--
	}
	sign := 1 - 2*int64(bits>>63)
	digits, shift := s[position/digitBits:][:3], position%digitBits
	above := mantissa >> (digitBits - shift)
	digits[0] += sign * int64(uint32(mantissa<<shift))
	digits[1] += sign * int64(uint32(above))
	digits[2] += sign * int64(above>>digitBits)
}

func (s *exactSum) rat() *big.Rat {
	var sum, digit big.Int
	for i := len(s) - 1; i >= 0; i-- {
		sum.Add(sum.Lsh(&sum, digitBits), digit.SetInt64(s[i]))
	}
	return new(big.Rat).SetFrac(&sum, digit.Lsh(big.NewInt(1), -leastPower))
}

// A momentSum gathers one worker's values for Moments.
type momentSum struct {
	sum, squares exactSum
	least, most  float64
	any          bool
}

// largest is the largest value whose square is finite. Beyond it a value counts as infinite.
const largest = 1e150

func (m *momentSum) add(x float64) {
	if !m.any {
		m.least, m.most, m.any = x, x, true
	}
	m.least, m.most = min(m.least, x), max(m.most, x)
	if math.Abs(x) <= largest {
		square := float64(x * x)
		m.sum.add(x)
		m.squares.add(square)
		m.squares.add(math.FMA(x, x, -square))
	}
}

// moments returns nil if there were no values.
func (m *momentSum) moments() *Moments {
	if !m.any {
		return nil
	}
	return &Moments{Sum: m.sum.rat(), Squares: m.squares.rat(), Least: Real(m.least), Most: Real(m.most)}
}
