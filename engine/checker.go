// Package engine checks formulas on a DTMC, an MDP or a CTMC, on the fly: it
// generates only the states that a formula needs, on all cores, inside a memory
// budget, and encloses every number in sound bounds.
//
// A [Checker] takes any [lang.Model], and formulas from package pctl. When
// memory or time runs out it returns the bounds reached so far, not an error.
// It also gives witnesses, strategies and estimates from random paths.
package engine

import (
	"cmp"
	"context"
	"runtime"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Checker answers questions about one model, and keeps states and results
// between them while its memory allows.
//
// Its methods may be called from several goroutines, but each call gets all of
// the workers and memory, so they take turns. To check side by side, use several
// Checkers; they may share a model and formulas.
type Checker struct{ *runner }

// New returns a checker for model. Close it to return its memory.
func New(model lang.Model, options Options) *Checker {
	// More workers than cores would only wait for each other.
	cores := runtime.GOMAXPROCS(0)
	if options.Workers <= 0 || options.Workers > cores {
		options.Workers = cores
	}
	if options.Memory <= 0 {
		options.Memory = DefaultMemory()
	}
	options.Epsilon = cmp.Or(options.Epsilon, 1e-6)
	return &Checker{newRunner(model, options)}
}

// Close returns the checker's memory to the system. The checker can still be
// used, and then needs closing again.
func (c *Checker) Close() { c.close() }

// Check returns the value of f. A limit is no error: it gives a Result with
// its Status and the bounds so far. Errors come from the model or the formula.
func (c *Checker) Check(ctx context.Context, f pctl.Formula) (Result, error) {
	options := c.options
	if result, answered := c.tryFewStates(ctx, &options, f); answered {
		return result, nil
	}
	return c.answer(ctx, options, f, func(call *call) (Result, error) { return c.check(call, f) })
}
