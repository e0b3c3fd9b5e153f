package lang

// A ContinuousChain is a Model in continuous time. The expander that it has as
// a Model gives its jump chain, in which each rate is divided by the state's
// total; [Jumps] makes one.
type ContinuousChain interface {
	Model
	// NewRater returns a rater for one worker.
	NewRater() Rater
}

// A Rater generates rates. One goroutine uses it at a time.
type Rater interface {
	// Rates is like Successors of an Expander, but puts rates in out.Probs: at
	// least one, each positive and finite. A state that is never left has a loop.
	Rates(state []uint64, out *Transitions) error
}

// Jumps returns an expander for the jump chain of r.
func Jumps(r Rater) Expander { return jumps{r} }

type jumps struct{ rater Rater }

func (j jumps) Successors(state []uint64, out *Transitions) error {
	first := len(out.Probs)
	if err := j.rater.Rates(state, out); err != nil {
		return err
	}
	rates, total := out.Probs[first:], 0.0
	for _, rate := range rates {
		total += rate
	}
	for i := range rates {
		rates[i] /= total
	}
	return nil
}
