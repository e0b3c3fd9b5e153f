package interval

import "math"

// A Sum adds up many weighted intervals in plain floating point, which is several
// times as fast as Add and Scale. The zero value is empty.
type Sum struct {
	ends, sizes Interval
	terms       int
	// The sign bits say whether any lower end was negative, or any upper end positive.
	lowerBits, upperBits uint64
}

// Add adds v times a weight that is above 0.
func (s *Sum) Add(weight float64, v Interval) {
	lo, hi := weight*v.Lo, weight*v.Hi
	s.ends = Interval{s.ends.Lo + lo, s.ends.Hi + hi}
	s.sizes = Interval{s.sizes.Lo + math.Abs(lo), s.sizes.Hi + math.Abs(hi)}
	s.lowerBits |= math.Float64bits(v.Lo)
	s.upperBits |= math.Float64bits(0 - v.Hi)
	s.terms++
}

// Enclose encloses the sum, if the weights have the given drift, and may have put
// the sum of terms that are not 0 off by slack besides.
func (s *Sum) Enclose(weights Drift, slack float64) Interval {
	v := (weights + Roundings(s.terms+1)).CoverSigned(s.ends, s.sizes)
	if s.sizes.Lo < Tiny && s.lowerBits != 0 || s.sizes.Hi < Tiny && s.upperBits != 0 {
		slack = sumUp(slack, float64(s.terms)*math.SmallestNonzeroFloat64)
	}
	if slack > 0 {
		v = Add(v, Interval{-slack, slack})
	}
	if s.lowerBits>>63 == 0 {
		v.Lo = max(v.Lo, 0)
	}
	if s.upperBits>>63 == 0 {
		v.Hi = min(v.Hi, 0)
	}
	return v
}
