// Package engine checks formulas on a Markov chain, on the fly: it generates
// only the states that a formula needs, on all cores, inside a memory budget,
// and encloses every number in sound bounds.
//
// A [Checker] takes any [lang.Model], and formulas from package pctl. When
// memory or time runs out it returns the bounds reached so far, not an error.
package engine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"sync"

	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// keptNodes is how many parts of earlier formulas are remembered, at about 500 bytes each.
const keptNodes = 2048

// A Checker answers questions about one model, and keeps states and results
// between them while its memory allows.
//
// Its methods may be called from several goroutines, but each call gets all of
// the workers and memory, so they take turns. To check side by side, use several
// Checkers; they may share a model and formulas.
type Checker struct {
	model   lang.Model
	words   int
	options Options
	budget  *store.Budget
	team    *frontier.Team

	turn  sync.Mutex
	call  *call
	nodes nodes
	shelf shelf
	cache cache
}

// New returns a checker for model. Close it to return its memory.
func New(model lang.Model, options Options) *Checker {
	// More workers than cores would only wait for each other.
	if cores := runtime.GOMAXPROCS(0); options.Workers <= 0 || options.Workers > cores {
		options.Workers = cores
	}
	if options.Memory <= 0 {
		options.Memory = DefaultMemory()
	}
	options.Epsilon = cmp.Or(options.Epsilon, 1e-6)
	c := &Checker{model: model, words: model.Words(), options: options}
	c.budget = store.NewBudget(options.Memory, c.shelf.reclaim)
	c.team = frontier.NewTeam(model, c.budget, options.Workers)
	c.shelf.newGraph = func() *store.Graph { return store.NewGraph(c.budget, c.words, options.Workers) }
	c.cache.budget = c.budget
	c.shelf.team = c.team
	return c
}

// Close returns the checker's memory to the system. The checker can still be
// used, and then needs closing again.
func (c *Checker) Close() {
	c.turn.Lock()
	defer c.turn.Unlock()
	c.shelf.empty()
	c.cache.close()
	c.nodes = nodes{}
}

// Check returns the value of f. A limit is no error: it gives a Result with
// its Status and the bounds so far. Errors come from the model or the formula.
func (c *Checker) Check(ctx context.Context, f pctl.Formula) (result Result, err error) {
	err = c.during(ctx, func() error {
		result, err = c.check(f)
		result.Warnings, result.Stats = c.call.warnings, c.call.stats()
		return err
	})
	return result, err
}

// during runs one call.
func (c *Checker) during(ctx context.Context, work func() error) error {
	if !(c.options.Epsilon > 0 && c.options.Epsilon <= math.MaxFloat64) {
		return errors.New("epsilon must be positive and finite")
	}
	c.turn.Lock()
	defer c.turn.Unlock()
	if len(c.nodes.byShape) > c.nodes.kept+keptNodes {
		c.nodes.forget(c.shelf.operators())
	}
	c.begin(ctx)
	defer c.end()
	if err := c.loadInitial(); err != nil {
		return err
	}
	return work()
}

func (c *Checker) newCompiler() *compiler {
	return &compiler{nodes: &c.nodes, done: map[pctl.Formula]*node{}}
}
