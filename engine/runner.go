package engine

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/flyfast-mc/flyfast/engine/internal/eval"
	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/engine/internal/reduce"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A runner runs the calls of a Checker, one at a time and each on the form of the
// model that suits it. It holds what lasts from one call to the next.
type runner struct {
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

func newRunner(model lang.Model, options Options) *runner {
	kept := pool.New(options.Memory, options.Workers)
	r := &runner{model: model, options: options, pool: kept, disk: disk{dir: options.Disk}, solver: newSolver(model, kept), solved: model}
	if _, settles := model.(lang.Settling); !settles {
		r.forms = reduce.NewForms(model, r.solver, kept, newSolver)
	}
	return r
}

func (r *runner) close() {
	r.turn.Lock()
	defer r.turn.Unlock()
	r.pool.Close()
	r.nodes = formula.Table{}
}

func (r *runner) check(call *call, f pctl.Formula) (Result, error) {
	var printer eval.Printer
	if r.options.Print != nil {
		printer = func(state []uint64, value eval.Outcome) { r.options.Print(r.model.Describe(state), resultOf(value)) }
	}
	outcome, err := eval.Check(call.evaluator, f, printer)
	if err != nil {
		return Result{}, err
	}
	r.disk.report(call)
	return allowForDeviation(resultOf(outcome), f, lang.DeviationOf(r.solved), call, &r.options), nil
}

// during runs one call.
func (r *runner) during(ctx context.Context, work func(*call) error) error {
	return r.duringWith(ctx, r.options, nil, work)
}

// duringWith runs one call on the model's own states. f is the formula that it will solve, or nil.
func (r *runner) duringWith(ctx context.Context, options Options, f pctl.Formula, work func(*call) error) error {
	return r.duringOn(ctx, options, f, false, work)
}

// duringOn is duringWith, or if reduced is set, the same on the smallest model that answers f.
func (r *runner) duringOn(ctx context.Context, options Options, f pctl.Formula, reduced bool, work func(*call) error) error {
	if !(r.options.Epsilon > 0 && r.options.Epsilon <= math.MaxFloat64) {
		return errors.New("epsilon must be positive and finite")
	}
	r.turn.Lock()
	defer r.turn.Unlock()
	if err := r.disk.open(r.pool.Budget); err != nil {
		return err
	}
	r.chooseModel(f)
	r.nodes.Trim(r.pool.Operators)
	form := &reduce.Form{Model: r.solved, Solver: r.solver}
	if reduced && r.forms != nil {
		form = r.forms.For(f)
	}
	r.running = beginCall(ctx, eval.Subject{Model: form.Model, Solver: form.Solver}, r.pool, &r.nodes, &options)
	form.Announce(&r.running.Run)
	if packed, ok := r.model.(lang.Packed); ok && !options.NoReduce {
		r.running.Fields = packed.Fields
	}
	defer func() {
		r.running.end()
		r.running = nil
	}()
	if err := r.running.evaluator.LoadInitial(); err != nil {
		return err
	}
	return work(r.running)
}

// chooseModel switches to the settled form of the model if f needs that, and back if not.
func (r *runner) chooseModel(f pctl.Formula) {
	settling, ok := r.model.(lang.Settling)
	if !ok || f == nil || formula.NeedsWholeChain(f) == r.settled {
		return
	}
	settled := settling.Settled()
	if settled == nil {
		return
	}
	r.solved, r.settled = r.model, !r.settled
	if r.settled {
		r.solved = settled
	}
	// Results are kept by formula, so those of the other form must go.
	r.pool.Close()
	r.nodes, r.solver = formula.Table{}, newSolver(r.solved, r.pool)
}
