package experiment

import (
	"context"
	"errors"
	"fmt"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/expect"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A compiled formula takes about this much in the model and in the checker together.
const formulaBytes, formulaBytesPerChar = 512, 16

// A worker keeps one checker for as long as the questions are about one model.
type worker struct {
	*runner
	batch   *batch
	share   share
	model   lang.Model
	checker *engine.Checker
	// current is the record being computed, for the checker's callbacks.
	current *report.Record
	listing listing
	// asked estimates the bytes that the model and the checker keep of past formulas.
	asked int64
}

func (w *worker) close() {
	if w.checker != nil {
		w.checker.Close()
	}
}

// shed starts over with a new model and checker, if a long sweep has filled them with formulas.
func (w *worker) shed() {
	if w.asked > w.share.formulas {
		w.close()
		w.asked, w.model, w.checker = 0, nil, nil
		w.compileBatch(w.batch)
	}
}

func (w *worker) answer(t task, at load.Point) Outcome {
	o := Outcome{task: t, Record: w.record(t)}
	p := w.Properties[t.property]
	w.asked += int64(formulaBytes + formulaBytesPerChar*len(p.Text))
	o.Err = w.batch.err
	if o.Err == nil {
		o.Err = w.compute(p, at, &o)
	}
	switch {
	case errors.Is(o.Err, context.Canceled):
		o.Record.Status, o.Err = engine.Interrupted, nil
	case errors.Is(o.Err, context.DeadlineExceeded):
		o.Record.Status, o.Err = engine.TimedOut, nil
	case o.Err != nil && o.Record.Status == "":
		o.Record.Status, o.Record.Error = report.Failed, o.Err.Error()
	}
	if w.Test {
		o.Record.Test = expect.Check(o.Record, p.Comments, func(expression string) (report.Value, error) {
			if w.batch.err != nil {
				return report.Value{}, w.batch.err
			}
			return w.batch.instance.Evaluate(expression, at)
		})
	}
	w.Observer.Finished()
	return o
}

// compute fills in the outcome. An error that comes after the result leaves that standing.
func (w *worker) compute(p load.Property, at load.Point, o *Outcome) error {
	formula, err := w.prepare(p, at)
	if err != nil {
		return err
	}
	w.current = o.Record
	w.listing.begin(o.Record)
	result, err := w.check(formula)
	w.listing.end()
	if err != nil {
		return err
	}
	o.Record.SetResult(result)
	o.Stats = result.Stats
	if lang.KindOf(w.model) == lang.MDP {
		o.Record.Choices = new(result.Stats.Choices)
	}
	o.Record.Continuous = lang.KindOf(w.model) == lang.CTMC
	if w.Witness {
		witness, err := w.findWitness(formula)
		if err != nil {
			return err
		}
		o.Record.SetWitness(witness)
	}
	return w.export(formula, o)
}

func (w *worker) check(formula pctl.Formula) (engine.Result, error) {
	switch {
	case w.Simulate:
		return w.checker.Simulate(w.ctx, formula, w.Sampling)
	case w.Estimate:
		return w.checker.CheckOrEstimate(w.ctx, formula, w.Sampling)
	}
	return w.checker.Check(w.ctx, formula)
}

// prepare compiles a property, and makes sure that the checker is one for its model.
func (w *worker) prepare(p load.Property, at load.Point) (pctl.Formula, error) {
	ctx := w.ctx
	if w.Checker.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, w.Checker.Timeout)
		defer cancel()
	}
	model, formula, err := w.batch.instance.Question(ctx, p, at)
	if err != nil || model == w.model {
		return formula, err
	}
	w.close()
	options := w.Checker
	options.Workers, options.Memory, options.Print = w.share.workers, w.share.memory, w.listing.add
	if w.Progress != nil {
		options.Progress = func(p engine.Progress) { w.Progress(w.current, p) }
	}
	w.listing.to = w.Listing
	w.model, w.checker = model, engine.New(model, options)
	return formula, nil
}

func (w *worker) findWitness(formula pctl.Formula) (engine.Witness, error) {
	if w.ctx.Err() != nil {
		return engine.Witness{Status: engine.Interrupted}, nil
	}
	return w.checker.Witness(w.ctx, formula)
}

// export goes on to the next file if one fails.
func (w *worker) export(formula pctl.Formula, o *Outcome) error {
	var failures error
	for _, e := range w.Exports {
		status, err := engine.Interrupted, error(nil)
		if w.ctx.Err() == nil {
			status, err = e.Write(w.ctx, w.checker, formula, o.Record)
		}
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s of %s: %w", e.Name, o.Record.Subject(), err))
		} else if status != engine.Done {
			o.Incomplete = append(o.Incomplete, Incomplete{Name: e.Name, Status: status})
		}
	}
	return failures
}
