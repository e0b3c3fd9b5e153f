// Package confidence bounds the mean of independent draws from [0, 1].
//
// Every interval here covers at its stated rate for every distribution and every
// number of draws; none rests on a normal approximation. Each needs only the
// count, the mean and the variance of the draws, so shards can be added up.
package confidence

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A Sample sums up N draws from [0, 1].
type Sample struct {
	N, Mean float64
	// Variance is the mean squared distance from Mean.
	Variance float64
	// Binary says that a draw can only be 0 or 1.
	Binary bool
}

// A Method returns a number that is above the true mean with a chance of at most risk.
type Method func(s Sample, risk float64) float64

// Upper returns a number that is below the true mean with a chance of at most risk.
func (lower Method) Upper(s Sample, risk float64) float64 {
	s.Mean = 1 - s.Mean
	return 1 - lower(s, risk)
}

// Fixed is the Method for a number of draws that was chosen before the first.
// It is Clopper and Pearson's exact bound for binary draws, and else the
// empirical Bernstein bound of Maurer and Pontil (2009).
func Fixed(s Sample, risk float64) float64 {
	if s.Binary {
		hits := math.Round(s.N * s.Mean)
		if hits == 0 {
			return 0
		}
		return lastRejected(s.Mean, func(m float64) bool { return mathext.RegIncBeta(hits, s.N-hits+1, m) <= risk })
	}
	if s.N < 2 {
		return 0
	}
	level := math.Log(2/risk) / (s.N - 1)
	return max(s.Mean-math.Sqrt(2*s.Variance*level)-7*level/3, 0)
}

// The stakes of Anytime have the odds 2^leastOdds to 2^greatestOdds. The least
// suits about 10^13 draws, and the greatest draws that hardly vary.
const (
	leastOdds    = -20
	greatestOdds = 8
)

// Anytime is the Method that holds after all numbers of draws at once, and so
// for any rule of stopping. It is about half as wide again as Fixed.
//
// A gambler who stakes a fixed share of his wealth on each draw being above m
// cannot expect to gain if m is the true mean. By Ville's inequality he then ever
// reaches 1/risk times his wealth with a chance of at most risk. The wealth is
// split evenly among several shares, since the best one is not known beforehand.
func Anytime(s Sample, risk float64) float64 {
	needed := math.Log((greatestOdds - leastOdds + 1) / risk)
	return lastRejected(s.Mean, func(m float64) bool {
		wealth := 0.0
		for power := leastOdds; power <= greatestOdds; power++ {
			wealth += math.Exp(s.logWealth(math.Ldexp(1, power), m) - needed)
		}
		return wealth >= 1
	})
}

// logWealth bounds from below the sum, over the draws x, of log(1 + share*(x/m-1)).
func (s Sample) logWealth(odds, m float64) float64 {
	share, logKept := odds/(1+odds), -math.Log1p(odds)
	// The logarithm is concave, so draws of only 0 and 1 are the worst.
	chord := s.N * (s.Mean*math.Log1p(odds/m) + logKept)
	if s.Binary {
		return chord
	}
	// For y >= -1, log(1+share*y) >= share*y + (log(1-share)+share)*y*y.
	gain := s.Mean/m - 1
	return max(chord, s.N*(share*gain+(logKept+share)*(s.Variance/(m*m)+gain*gain)))
}

// lastRejected searches below the observed mean for the greatest true mean that
// the draws speak against. It returns 0 if there is none.
func lastRejected(mean float64, rejects func(m float64) bool) float64 {
	low, high := 0.0, mean
	for range 44 {
		if middle := (low + high) / 2; middle > 0 && rejects(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
