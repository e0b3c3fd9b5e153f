package sparse

import (
	"bytes"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// A Sum adds numbers with an error that does not grow with their count, by
// Neumaier's method.
type Sum struct{ sum, lost float64 }

// Add adds x.
func (s *Sum) Add(x float64) {
	next := s.sum + x
	if math.Abs(s.sum) >= math.Abs(x) {
		s.lost += s.sum - next + x
	} else {
		s.lost += x - next + s.sum
	}
	s.sum = next
}

// Value is the sum so far.
func (s *Sum) Value() float64 { return s.sum + s.lost }

// IsDistribution reports whether probabilities with this sum are accepted. As in
// the PRISM language, thirds may be typed as 0.333333, and are then rescaled.
func IsDistribution(sum float64) bool { return math.Abs(sum-1) <= 1e-5 }

// Numbers remember what a model's floats stand for. That matters only where
// rewards of both signs cancel, as in 0.3 - 0.1 - 0.2.
type Numbers struct {
	// Binary says that a float is itself, and not the shortest decimal that rounds to it.
	Binary bool
	// Incomplete says that some floats stand for something else, which was not kept.
	Incomplete bool
	written    map[float64]string
	// recent spares parsing: a model has few long numbers, and repeats them.
	recent [64]parsed
}

type parsed struct {
	text  []byte
	value float64
}

// mostWritten bounds the memory that Numbers take.
const mostWritten = 1 << 13

// Parse reads a decimal or a fraction of two as the nearest float. A number too
// small for one keeps its sign.
func (n *Numbers) Parse(text []byte) (x float64, ok bool) {
	if x, ok := parseShort(text); ok {
		return x, true
	}
	recent := &n.recent[xxhash.Sum64(text)%uint64(len(n.recent))]
	if len(text) > 0 && bytes.Equal(recent.text, text) {
		return recent.value, true
	}
	x, ok = n.parseLong(text)
	if ok {
		*recent = parsed{text: append(recent.text[:0], text...), value: x}
	}
	return x, ok
}

func (n *Numbers) parseLong(text []byte) (float64, bool) {
	const sureDigits, longest = 15, 1000
	if len(text) > longest || len(bytes.TrimLeft(text, "0123456789+-.eE/")) > 0 {
		return 0, false
	}
	x, err := strconv.ParseFloat(string(text), 64)
	plain := err == nil && math.Abs(x) >= 0x1p-1022
	if plain && len(text) <= sureDigits {
		return x, true
	}
	if !plain {
		exact := parseExact(string(text))
		if exact == nil {
			return 0, false
		}
		x = Round(exact)
	}
	if x != 0 {
		n.remember(x, text)
	}
	return x, !math.IsInf(x, 0)
}

// parseShort reads the usual case: few digits, and no sign or exponent.
func parseShort(text []byte) (float64, bool) {
	if len(text) == 0 || len(text) > 15 {
		return 0, false
	}
	digits, point := int64(0), -1
	for i, c := range text {
		switch {
		case c >= '0' && c <= '9':
			digits = 10*digits + int64(c-'0')
		case c == '.' && point < 0 && len(text) > 1:
			point = i
		default:
			return 0, false
		}
	}
	if point < 0 {
		return float64(digits), true
	}
	// Both numbers are exact, so their quotient is the nearest float.
	return float64(digits) / math.Pow10(len(text)-1-point), true
}

// parseExact returns nil for what is no number, or has an absurd exponent.
func parseExact(text string) *big.Rat {
	top, bottom, isFraction := strings.Cut(text, "/")
	if isFraction {
		if strings.Contains(bottom, "/") {
			return nil
		}
		a, b := parseExact(top), parseExact(bottom)
		if a == nil || b == nil || b.Sign() == 0 {
			return nil
		}
		return a.Quo(a, b)
	}
	const mostExponent = 5000
	if _, exponent, found := strings.Cut(strings.ToLower(text), "e"); found {
		if e, err := strconv.Atoi(exponent); err != nil || e < -mostExponent || e > mostExponent {
			return nil
		}
	}
	x, _ := new(big.Rat).SetString(text)
	return x
}

// Round returns the nearest float, but not 0 for anything else.
func Round(exact *big.Rat) float64 {
	x, _ := exact.Float64()
	if x == 0 {
		return float64(exact.Sign()) * math.SmallestNonzeroFloat64
	}
	return x
}

func (n *Numbers) remember(x float64, text []byte) {
	if n.Incomplete {
		return
	}
	earlier, known := n.written[x]
	switch {
	case known && earlier == string(text):
	case known:
		n.Incomplete = parseExact(earlier).Cmp(parseExact(string(text))) != 0
	case len(n.written) == mostWritten:
		n.Incomplete = true
	case n.written == nil:
		n.written = map[float64]string{x: string(text)}
	default:
		n.written[x] = string(text)
	}
}

// Exact returns the number that x stands for.
func (n *Numbers) Exact(x float64) *big.Rat {
	if text, known := n.written[x]; known {
		return parseExact(text)
	}
	if n.Binary {
		return new(big.Rat).SetFloat64(x)
	}
	return parseExact(strconv.FormatFloat(x, 'g', -1, 64))
}
