package reduce

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/pool"
	"github.com/flyfast-mc/flyfast/engine/internal/query"
	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/internal/reduction"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// keptSkips is for how many operators a skipSolver remembers its verdict, and its graphs.
const keptSkips = 16

// A skipSolver answers untimed queries on a model without the undecided states that have one successor.
type skipSolver struct {
	query.Solver
	model     lang.Model
	pool      *pool.Pool
	newSolver NewSolver
	// recent has the latest last.
	recent []*verdict
}

// A verdict says how operators with these operands are solved.
type verdict struct {
	// The nodes themselves tell verdicts apart: their numbers start anew when a checker is closed.
	stay, goal *formula.Node
	reward     *pctl.Reward
	// onlyForMemory says that skipping takes longer, so it waits until the model as it is has not fitted.
	// That is so for the rewards of a decision process, which follow every chain a second time, choice by choice.
	onlyForMemory bool
	// The rest is nil if nothing is skipped.
	model  *skipped
	solver query.Solver
	pool   *pool.Pool
}

// Values implements query.Solver.
func (s *skipSolver) Values(q *query.Query, out []interval.Interval) error {
	o := q.Node.Operator
	if !isUntimed(&o) || len(q.States) == 0 || o.Reward != nil && !hasOneSign(o.Reward) {
		return s.Solver.Values(q, out)
	}
	v := s.verdictOn(q)
	if v.model == nil {
		return s.Solver.Values(q, out)
	}
	if v.onlyForMemory {
		call := q.Call
		wasShort, allowance := call.ShortOfMemory, call.Allowance
		err := s.Solver.Values(q, out)
		if call.NoteLimit(err) != nil || wasShort || !call.ShortOfMemory || call.Stop.Load() {
			return err
		}
		v.onlyForMemory, call.ShortOfMemory, call.Allowance = false, false, allowance
	}
	o.Reward = v.model.movedReward
	other, after := restated(q, o, v.model, v.solver)
	defer after()
	err := v.solver.Values(other, out)
	q.Call.NoteReduction("skip", fmt.Sprintf("took %d steps through states with one successor, and stored none of them", v.model.steps.Load()))
	return err
}

// hasOneSign reports whether rewards can be added up without cancelling.
func hasOneSign(r *pctl.Reward) bool {
	earned := formula.RewardRange(r)
	return earned.Lo >= 0 || earned.Hi <= 0
}

func (s *skipSolver) verdictOn(q *query.Query) *verdict {
	o := &q.Node.Operator
	v := &verdict{stay: o.Stay, goal: o.Goal, reward: o.Reward}
	if at := slices.IndexFunc(s.recent, func(old *verdict) bool { return old.stay == v.stay && old.goal == v.goal && old.reward == v.reward }); at >= 0 {
		return s.recent[at]
	}
	if hasLongChains(s.model, q) {
		v.model, v.pool = newSkipped(s.model, query.Classifier(o), o.Reward), s.pool.NewPart()
		v.solver, v.onlyForMemory = s.newSolver(v.model, v.pool), o.Reward != nil && v.model.Kind() == lang.MDP
	}
	s.recent = append(s.recent, v)
	if oldest := s.recent[0]; len(s.recent) > keptSkips {
		s.pool.RemovePart(oldest.pool)
		s.recent = slices.Delete(s.recent, 0, 1)
	}
	return v
}

// A skipped model leads to the end of each chain of undecided states with one successor.
type skipped struct {
	reduction.Redirected
	classify frontier.Sorter
	// reward may be nil. movedReward adds to each step what the chains after it earn.
	reward, movedReward *pctl.Reward
	earners             sync.Pool
	steps               atomic.Int64
}

func newSkipped(base lang.Model, classify frontier.Sorter, reward *pctl.Reward) *skipped {
	m := &skipped{classify: classify, reward: reward}
	m.Base, m.NewRedirect = base, func() func([]uint64) { return newWalker(m).redirect }
	if reward == nil {
		return m
	}
	m.earners.New = func() any { return newEarner(m) }
	m.movedReward = &pctl.Reward{Step: m.earnStep, Bounded: true, Min: reward.Min, Max: reward.Max}
	if reward.Max > 0 {
		m.movedReward.Max = math.Inf(1)
	}
	if reward.Min < 0 {
		m.movedReward.Min = math.Inf(-1)
	}
	if m.Kind() == lang.MDP {
		m.movedReward.Choices = m.earnChoices
	}
	return m
}

// Deviation implements lang.Approximate. Probabilities stay as they are. A moved
// reward is made of up to three numbers of the model, and of sums that make up for their rounding.
func (m *skipped) Deviation() lang.Deviation {
	d := lang.DeviationOf(m.Base)
	if m.reward != nil {
		d.Relative = 3*d.Relative + 16*0x1p-53
	}
	return d
}

func (m *skipped) earnChoices(state []uint64, earned []float64) ([]float64, error) {
	e := m.earners.Get().(*earner)
	defer m.earners.Put(e)
	return e.earn(state, earned)
}

// earnStep takes the choices of a decision process evenly.
func (m *skipped) earnStep(state []uint64) (mean float64, err error) {
	e := m.earners.Get().(*earner)
	defer m.earners.Put(e)
	e.earned, err = e.earn(state, e.earned[:0])
	for _, earned := range e.earned {
		mean += earned / float64(len(e.earned))
	}
	return mean, err
}
