package engine

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/ltl"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/engine/internal/simulate"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A simulation runs the paths of one formula with the means of a call. Set its Stop, and prepare it.
type simulation struct {
	simulate.Simulation
	call  *call
	start []uint64
	// monitored is set for a formula of LTL, whose paths run in a product.
	monitored *ltl.Monitored
}

// prepare returns the reason if paths cannot answer the formula.
func (s *simulation) prepare(model lang.Model, f pctl.Formula, sampling Sampling) (err error) {
	s.Model, s.Shard, s.Shards = model, sampling.Shard, sampling.Shards
	if s.Plan, err = sampling.plan(); err != nil {
		return err
	}
	if s.Question, err = simulate.NewQuestion(f, lang.KindOf(model), s.monitor); err != nil {
		return err
	}
	s.start, err = simulate.OnlyInitial(s.Model)
	return err
}

func (s *simulation) monitor(operator pctl.Formula) (_ pctl.Formula, err error) {
	s.monitored, err = ltl.Monitor(&s.call.Call, s.Model, operator, func() error {
		if s.Stop.Load() {
			return frontier.ErrStopped
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.Model = s.monitored.Model
	return s.monitored.Operator, nil
}

func (s *simulation) free() {
	if s.monitored != nil {
		s.monitored.Free()
	}
}

func (s *simulation) run(rest *run.Remainder) (simulate.Outcome, error) {
	call := s.call
	defer call.Enter(call.Enter(run.Sample))
	s.Workers, s.Budget = call.Workers, call.Budget
	s.Progress = func(paths int64, v interval.Interval) {
		call.sampled.Store(&Estimate{Samples: paths, Interval: boundsOf(v)})
	}
	return s.Run(rest)
}
