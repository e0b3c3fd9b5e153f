package reduction

import (
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
)

// A Redirected model is Base, of any kind, with other targets for its transitions.
type Redirected struct {
	Base lang.Model
	// NewRedirect returns, for one worker, a function that replaces packed states in place.
	NewRedirect func() func(states []uint64)
}

// Words implements lang.Model.
func (r *Redirected) Words() int { return r.Base.Words() }

// Kind implements lang.Kinded.
func (r *Redirected) Kind() lang.Kind { return lang.KindOf(r.Base) }

// Describe implements lang.Model.
func (r *Redirected) Describe(state []uint64) []lang.Variable { return r.Base.Describe(state) }

// Initial implements lang.Model.
func (r *Redirected) Initial(yield func([]uint64) bool) error { return r.Base.Initial(yield) }

// SearchInitial implements lang.InitialSearcher.
func (r *Redirected) SearchInitial(stop *atomic.Bool, yield func([]uint64) bool) error {
	return lang.SearchInitial(r.Base, stop, yield)
}

// Deviation implements lang.Approximate.
func (r *Redirected) Deviation() lang.Deviation { return lang.DeviationOf(r.Base) }

// NewExpander implements lang.Model.
func (r *Redirected) NewExpander() lang.Expander {
	return &stepper{generate: r.Base.NewExpander().Successors, redirect: r.NewRedirect()}
}

// NewRater is for a Base in continuous time.
func (r *Redirected) NewRater() lang.Rater {
	return &stepper{generate: r.Base.(lang.ContinuousChain).NewRater().Rates, redirect: r.NewRedirect()}
}

// NewChooser is for a Base that is a decision process.
func (r *Redirected) NewChooser() lang.Chooser {
	return &chooser{base: r.Base.(lang.DecisionProcess).NewChooser(), redirect: r.NewRedirect()}
}

// A stepper is an expander or a rater.
type stepper struct {
	generate func([]uint64, *lang.Transitions) error
	redirect func([]uint64)
}

func (s *stepper) Successors(state []uint64, out *lang.Transitions) error {
	first := len(out.Targets)
	err := s.generate(state, out)
	if err == nil {
		s.redirect(out.Targets[first:])
	}
	return err
}

func (s *stepper) Rates(state []uint64, out *lang.Transitions) error { return s.Successors(state, out) }

type chooser struct {
	base     lang.Chooser
	redirect func([]uint64)
}

func (c *chooser) Choices(state []uint64, out *lang.Choices) error {
	first := len(out.Targets)
	err := c.base.Choices(state, out)
	if err == nil {
		c.redirect(out.Targets[first:])
	}
	return err
}
