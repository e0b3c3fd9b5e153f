// Package poisson gives the probabilities of the number of steps that a
// uniformised chain takes in some time.
//
// Like Fox and Glynn (1988) it works outward from the mode and divides by the
// sum, so nothing overflows. But it goes on until the probabilities underflow:
// how much of a tail matters depends on the value, which is not known yet.
package poisson

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// Negligible bounds the probability of all the counts that Weights leave out.
const Negligible = 0x1p-990

// Left returns a count that N is below with a probability of at most tolerance.
func Left(mean, tolerance float64) float64 {
	return max(math.Floor(mean-deviations(tolerance)*math.Sqrt(mean)), 0)
}

// MeanAfter returns a mean whose Left is at least count.
func MeanAfter(count int, tolerance float64) float64 {
	half := deviations(tolerance) / 2
	root := half + math.Sqrt(half*half+float64(count+1))
	return root * root
}

// deviations follows from Chernoff's bound: P(N <= mean-x) <= exp(-x²/(2 mean)).
func deviations(tolerance float64) float64 { return math.Sqrt(-2 * math.Log(min(tolerance, 0.5))) }

// Weights are the probabilities for one mean. They are computed only once a
// count is asked for whose probability is not negligible.
type Weights struct {
	mean float64
	// first is the count of the first term. It is a float64 because it can be huge.
	first float64
	terms store.Array[term]
}

type term struct{ at, from float64 }

// Reset sets the mean.
func (w *Weights) Reset(mean float64) {
	if mean != w.mean {
		w.mean, w.first, w.terms.Data = mean, Left(mean, Negligible/2), w.terms.Data[:0]
	}
}

// Mean returns the mean.
func (w *Weights) Mean() float64 { return w.mean }

// Reaches reports whether the counts up to count have a probability that is not negligible.
func (w *Weights) Reaches(count int) bool { return float64(count) >= w.first }

// First returns the least count that Reaches, if count does, and else count.
func (w *Weights) First(count int) int { return int(min(w.first, float64(count))) }

// Prepare must come before At and From are asked about counts up to count.
func (w *Weights) Prepare(b *store.Budget, count int) error {
	if !w.Reaches(count) || len(w.terms.Data) > 0 {
		return nil
	}
	// By Bernstein's inequality, the counts past the last have a probability below Negligible/2.
	first, mode := int(w.first), int(w.mean)
	last := int(w.mean + deviations(Negligible/2)*math.Sqrt(w.mean) + 460)
	if err := w.terms.Resize(b, last-first+1); err != nil {
		return err
	}
	terms := w.terms.Data
	clear(terms)
	const peak = 0x1p200 // keeps all that is not negligible clear of underflow
	terms[mode-first].at = peak
	for k := mode; k > first; k-- {
		terms[k-1-first].at = terms[k-first].at * float64(k) / w.mean
	}
	for k := mode + 1; k <= last && terms[k-1-first].at > 0x1p-900; k++ {
		terms[k-first].at = terms[k-1-first].at * w.mean / float64(k)
	}
	sum := 0.0
	for i := len(terms) - 1; i >= 0; i-- {
		sum += terms[i].at
		terms[i].from = sum
	}
	for i, t := range terms {
		terms[i] = term{at: t.at / sum, from: t.from / sum}
	}
	return nil
}

// At is the probability of exactly count steps.
func (w *Weights) At(count int) float64 {
	if !w.Reaches(count) || count-int(w.first) >= len(w.terms.Data) {
		return 0
	}
	return w.terms.Data[count-int(w.first)].at
}

// From is the probability of at least count steps.
func (w *Weights) From(count int) float64 {
	switch {
	case float64(count) <= w.first:
		return 1
	case count-int(w.first) >= len(w.terms.Data):
		return 0
	}
	return w.terms.Data[count-int(w.first)].from
}

// Drift bounds the error of At and From for counts up to count, beside what is Negligible.
func (w *Weights) Drift(count int) interval.Drift {
	if !w.Reaches(count) {
		return 0
	}
	// Sums and products that are not made of the terms near the mode are too small to count.
	span := max(float64(count)-w.mean, 0) + w.mean - w.first + 4*math.Sqrt(w.mean) + 16
	return interval.Roundings(8 * int(span))
}

// Free returns the memory.
func (w *Weights) Free() {
	w.terms.Free()
	*w = Weights{}
}

// Decay follows a unit of mass from step count on, of which each step takes the
// share hazard; that may be negative. It returns how much is expected to be left
// after N steps, and the expected sum of what each step before that starts with.
// The counts up to count must have a negligible probability.
func Decay(mean float64, count int, hazard float64) (left, sum float64) {
	if hazard == 0 {
		return 1, mean - float64(count)
	}
	// The formula also counts every N below count, as if the mass had grown back. Those terms
	// are negligible if they fall with N. If they do not, all that it should count is.
	if float64(count) > mean*(1-hazard) {
		return 0, 1 / hazard
	}
	exponent := -mean*hazard - float64(count)*math.Log1p(-hazard)
	return math.Exp(exponent), -math.Expm1(exponent) / hazard
}
