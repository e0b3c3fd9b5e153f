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

// A station keeps one checker for as long as the questions are about one model.
type station struct {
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

func (s *station) close() {
	if s.checker != nil {
		s.checker.Close()
	}
}

// shed starts over with a new model and checker, if a long sweep has filled them with formulas.
func (s *station) shed() {
	if s.asked > s.share.formulas {
		s.close()
		s.asked, s.model, s.checker = 0, nil, nil
		s.compileBatch(s.batch)
	}
}

func (s *station) answer(t task, at load.Point) Outcome {
	o := Outcome{task: t, Record: s.record(t)}
	p := s.Properties[t.property]
	s.asked += int64(formulaBytes + formulaBytesPerChar*len(p.Text))
	o.Err = s.batch.err
	if o.Err == nil {
		o.Err = s.compute(p, at, &o)
	}
	switch {
	case errors.Is(o.Err, context.Canceled):
		o.Record.Status, o.Err = engine.Interrupted, nil
	case errors.Is(o.Err, context.DeadlineExceeded):
		o.Record.Status, o.Err = engine.TimedOut, nil
	case o.Err != nil && o.Record.Status == "":
		o.Record.Status, o.Record.Error = report.Failed, o.Err.Error()
	}
	if s.Test {
		o.Record.Test = expect.Check(o.Record, p.Comments, func(expression string) (report.Value, error) {
			if s.batch.err != nil {
				return report.Value{}, s.batch.err
			}
			return s.batch.instance.Evaluate(expression, at)
		})
	}
	s.Observer.Finished()
	return o
}

// compute fills in the outcome. An error that comes after the result leaves that standing.
func (s *station) compute(p load.Property, at load.Point, o *Outcome) error {
	formula, err := s.prepare(p, at)
	if err != nil {
		return err
	}
	s.current = o.Record
	s.listing.begin(o.Record)
	result, err := s.check(formula)
	s.listing.end()
	if err != nil {
		return err
	}
	o.Record.SetResult(result)
	o.Stats = result.Stats
	if lang.KindOf(s.model) == lang.MDP {
		o.Record.Choices = new(result.Stats.Choices)
	}
	o.Record.Continuous = lang.KindOf(s.model) == lang.CTMC
	if s.Witness {
		witness, err := s.findWitness(formula)
		if err != nil {
			return err
		}
		o.Record.SetWitness(witness)
	}
	return s.export(formula, o)
}

func (s *station) check(formula pctl.Formula) (engine.Result, error) {
	switch {
	case s.Simulate:
		return s.checker.Simulate(s.ctx, formula, s.Sampling)
	case s.Estimate:
		return s.checker.CheckOrEstimate(s.ctx, formula, s.Sampling)
	}
	return s.checker.Check(s.ctx, formula)
}

// prepare compiles a property, and makes sure that the checker is one for its model.
func (s *station) prepare(p load.Property, at load.Point) (pctl.Formula, error) {
	ctx := s.ctx
	if s.Checker.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.Checker.Timeout)
		defer cancel()
	}
	model, formula, err := s.batch.instance.Question(ctx, p, at)
	if err != nil || model == s.model {
		return formula, err
	}
	s.close()
	options := s.Checker
	options.Workers, options.Memory, options.Print = s.share.workers, s.share.memory, s.listing.add
	if s.Progress != nil {
		options.Progress = func(p engine.Progress) { s.Progress(s.current, p) }
	}
	s.listing.to = s.Listing
	s.model, s.checker = model, engine.New(model, options)
	return formula, nil
}

func (s *station) findWitness(formula pctl.Formula) (engine.Witness, error) {
	if s.ctx.Err() != nil {
		return engine.Witness{Status: engine.Interrupted}, nil
	}
	return s.checker.Witness(s.ctx, formula)
}

// export goes on to the next file if one fails.
func (s *station) export(formula pctl.Formula, o *Outcome) error {
	var failures error
	for _, e := range s.Exports {
		status, err := engine.Interrupted, error(nil)
		if s.ctx.Err() == nil {
			status, err = e.Write(s.ctx, s.checker, formula, o.Record)
		}
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s of %s: %w", e.Name, o.Record.Subject(), err))
		} else if status != engine.Done {
			o.Incomplete = append(o.Incomplete, Incomplete{Name: e.Name, Status: status})
		}
	}
	return failures
}
