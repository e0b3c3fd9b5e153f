package simulate

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// A rowSampler serves a model without a sampler of its own: it generates all
// transitions of a state, in room that is charged to the budget, and picks one.
type rowSampler struct {
	model    lang.Model
	generate func(state []uint64, out *lang.Transitions) error
	// rates says that a row need not sum to 1.
	rates  bool
	budget *store.Budget

	targets store.Array[uint64]
	probs   store.Array[float64]
	row     lang.Transitions
	// picked is the place in row of the last transition that was drawn.
	picked int

	_ [cacheLine]byte
}

const (
	// cacheLine keeps workers off each other's data, on machines that fetch lines in pairs too.
	cacheLine = 128
	firstRoom = 64
	// sumTolerance admits thirds typed as 0.333333.
	sumTolerance = 1e-5
)

// newSampler returns the model's own sampler if it has one, and a function that frees it.
func newSampler(model lang.Model, budget *store.Budget) (sampler lang.Sampler, free func()) {
	if sampled, ok := model.(lang.Sampled); ok {
		sampler = sampled.NewSampler()
		if sampler != nil {
			return sampler, func() {}
		}
	}
	rows := &rowSampler{model: model, budget: budget}
	if chain, ok := model.(lang.ContinuousChain); ok && lang.KindOf(model) == lang.CTMC {
		rows.generate, rows.rates = chain.NewRater().Rates, true
	} else {
		rows.generate = model.NewExpander().Successors
	}
	return rows, rows.free
}

func (r *rowSampler) free() {
	r.targets.Free()
	r.probs.Free()
}

// Sample implements lang.Sampler.
func (r *rowSampler) Sample(state, next []uint64, random *rand.PCG) (lang.Exit, error) {
	if err := r.load(state); err != nil {
		return lang.Exit{}, err
	}
	total, words := 0.0, len(state)
	exit := lang.Exit{Absorbing: true}
	for i, p := range r.row.Probs {
		if !(p >= 0 && p <= math.MaxFloat64) {
			return exit, r.fault(state, "a transition has the weight %g", p)
		}
		total += p
		exit.Absorbing = exit.Absorbing && (p == 0 || slices.Equal(state, r.row.Targets[i*words:][:words]))
	}
	if total == 0 || total > math.MaxFloat64 || !r.rates && math.Abs(total-1) > sumTolerance {
		return exit, r.fault(state, "the transitions sum to %g", total)
	}
	rest := lang.Draw(random) * total
	for i, p := range r.row.Probs {
		if p > 0 { // so that rounding at the end cannot pick an impossible one
			r.picked = i
		}
		rest -= p
		if rest < 0 {
			break
		}
	}
	copy(next, r.row.Targets[r.picked*words:])
	exit.Rate = total
	return exit, nil
}

// load generates the row of a state, with more room until it fits.
func (r *rowSampler) load(state []uint64) error {
	if r.row.Probs == nil { // not charged, since a solver may have left no room at all
		r.row = lang.Transitions{Targets: make([]uint64, firstRoom*len(state)), Probs: make([]float64, firstRoom)}
	}
	for {
		r.row.Targets, r.row.Probs = r.row.Targets[:0], r.row.Probs[:0]
		switch err := r.generate(state, &r.row); {
		case errors.Is(err, lang.ErrFull):
			room := 2 * cap(r.row.Probs)
			r.row = lang.Transitions{}
			if r.targets.Resize(r.budget, room*len(state)) != nil || r.probs.Resize(r.budget, room) != nil {
				return store.ErrMemory
			}
			r.row = lang.Transitions{Targets: r.targets.Data, Probs: r.probs.Data[:room:room]}
		case err == nil && len(r.row.Targets) != len(r.row.Probs)*len(state):
			return r.fault(state, "a successor is not as wide as the model says")
		default:
			return err
		}
	}
}

func (r *rowSampler) fault(state []uint64, format string, args ...any) error {
	return fmt.Errorf("state %s: %s", lang.Format(r.model.Describe(state)), fmt.Sprintf(format, args...))
}
