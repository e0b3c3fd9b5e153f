package store

import "math"

// In a decision process a state's row is its choices, one after the other. The
// last transition of each choice is stored with its probability negated, so a
// choice takes no memory of its own, and a search of the graph need not know
// about choices at all. Within a choice a target comes once, and a self-loop first.

// EndChoices marks the last transition of each choice, for SetRows. The i-th
// choice ends before ends[i] in probs.
func EndChoices(ends []uint32, probs []float64) {
	for _, end := range ends {
		probs[end-1] = -probs[end-1]
	}
}

// Branch returns the probability of a transition of a decision process, and
// whether it is the last of its choice.
func (r *Rows) Branch(i int) (p float64, last bool) {
	p = r.Prob(i)
	return math.Abs(p), p < 0
}

// ChoiceEnd returns the end of the choice that transition i is part of.
func (r *Rows) ChoiceEnd(i int) int {
	for r.Prob(i) > 0 {
		i++
	}
	return i + 1
}

// Choice returns the range of the transitions of a state's k-th choice.
func (r *Rows) Choice(id uint32, k int) (from, to int) {
	from, _ = r.Span(id)
	for range k {
		from = r.ChoiceEnd(from)
	}
	return from, r.ChoiceEnd(from)
}

// Choices counts the choices of a state.
func (r *Rows) Choices(id uint32) int {
	count := 0
	for i, to := r.Span(id); i < to; i++ {
		count += int(math.Float64bits(r.Prob(i)) >> 63)
	}
	return count
}
