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

	"github.com/flyfast-mc/flyfast/engine/internal/eval"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/reduce"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A Checker answers questions about one model, and keeps states and results
// between them while its memory allows.
//
// Its methods may be called from several goroutines, but each call gets all of
// the workers and memory, so they take turns. To check side by side, use several
// Checkers; they may share a model and formulas.
type Checker struct {
	model   lang.Model
	options Options
	pool    *pool.Pool
	disk    disk

	// turn is held during a call, and guards the rest.
	turn    sync.Mutex
	nodes   formula.Table
	running *call
	// solver works on solved, which is model or its settled form.
	solver  query.Explainer
	solved  lang.Model
	settled bool
	// forms is nil for a model that settles, whose numbers depend on how far it has been followed.
	forms *reduce.Forms
}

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
	kept := pool.New(options.Memory, options.Workers)
	c := &Checker{model: model, options: options, pool: kept, disk: disk{dir: options.Disk}, solver: newSolver(model, kept), solved: model}
	if _, settles := model.(lang.Settling); !settles {
		c.forms = reduce.NewForms(model, c.solver, kept, newSolver)
	}
	return c
}

// Close returns the checker's memory to the system. The checker can still be
// used, and then needs closing again.
func (c *Checker) Close() {
	c.turn.Lock()
	defer c.turn.Unlock()
	c.pool.Close()
	c.nodes = formula.Table{}
}

// Check returns the value of f. A limit is no error: it gives a Result with
// its Status and the bounds so far. Errors come from the model or the formula.
func (c *Checker) Check(ctx context.Context, f pctl.Formula) (Result, error) {
	options := c.options
	if result, answered := c.tryFewStates(ctx, &options, f); answered {
		return result, nil
	}
	return c.answer(ctx, options, f, func(call *call) (Result, error) { return c.check(call, f) })
}

func (c *Checker) check(call *call, f pctl.Formula) (Result, error) {
	var printer eval.Printer
	if c.options.Print != nil {
		printer = func(state []uint64, value eval.Outcome) { c.options.Print(c.model.Describe(state), resultOf(value)) }
	}
	outcome, err := eval.Check(call.evaluator, f, printer)
	if err != nil {
		return Result{}, err
	}
	c.disk.report(call)
	return allowForDeviation(resultOf(outcome), f, lang.DeviationOf(c.solved), call, &c.options), nil
}

// during runs one call.
func (c *Checker) during(ctx context.Context, work func(*call) error) error {
	return c.duringWith(ctx, c.options, nil, work)
}

// duringWith runs one call on the model's own states. f is the formula that it will solve, or nil.
func (c *Checker) duringWith(ctx context.Context, options Options, f pctl.Formula, work func(*call) error) error {
	return c.duringOn(ctx, options, f, false, work)
}

// duringOn is duringWith, or if reduced is set, the same on the smallest model that answers f.
func (c *Checker) duringOn(ctx context.Context, options Options, f pctl.Formula, reduced bool, work func(*call) error) error {
	if !(c.options.Epsilon > 0 && c.options.Epsilon <= math.MaxFloat64) {
		return errors.New("epsilon must be positive and finite")
	}
	c.turn.Lock()
	defer c.turn.Unlock()
	if err := c.disk.open(c.pool.Budget); err != nil {
		return err
	}
	c.chooseModel(f)
	c.nodes.Trim(c.pool.Operators)
	form := &reduce.Form{Model: c.solved, Solver: c.solver}
	if reduced && c.forms != nil {
		form = c.forms.For(f)
	}
	c.running = beginCall(ctx, eval.Subject{Model: form.Model, Solver: form.Solver}, c.pool, &c.nodes, &options)
	form.Announce(&c.running.Run)
	if packed, ok := c.model.(lang.Packed); ok && !options.NoReduce {
		c.running.Fields = packed.Fields
	}
	defer func() {
		c.running.end()
		c.running = nil
	}()
	if err := c.running.evaluator.LoadInitial(); err != nil {
		return err
	}
	return work(c.running)
}

// chooseModel switches to the settled form of the model if f needs that, and back if not.
func (c *Checker) chooseModel(f pctl.Formula) {
	settling, ok := c.model.(lang.Settling)
	if !ok || f == nil || formula.NeedsWholeChain(f) == c.settled {
		return
	}
	settled := settling.Settled()
	if settled == nil {
		return
	}
	c.solved, c.settled = c.model, !c.settled
	if c.settled {
		c.solved = settled
	}
	// Results are kept by formula, so those of the other form must go.
	c.pool.Close()
	c.nodes, c.solver = formula.Table{}, newSolver(c.solved, c.pool)
}
