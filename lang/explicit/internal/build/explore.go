// Package build explores all of a model, and lays it out in flat arrays.
package build

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// Counts are the size of a model.
type Counts struct {
	States, Initial, Choices, Transitions, Deadlocks int64
}

// A Space is the reachable states of a model.
type Space struct {
	Model   lang.Model
	Budget  *store.Budget
	Workers int
	// Progress, if set, is called after each batch of states.
	Progress func(Counts)
	// Counts are those so far.
	Counts Counts

	annotations pctl.Annotations
	// graph numbers the initial states first.
	graph *store.Graph
}

// Free returns the memory.
func (s *Space) Free() {
	if s.graph != nil {
		s.graph.Free()
	}
}

// Explore finds all states, breadth first.
func (s *Space) Explore(ctx context.Context) error {
	if annotated, ok := s.Model.(pctl.Annotated); ok {
		s.annotations = annotated.Annotations()
	}
	s.graph = store.NewGraph(s.Budget, s.Model.Words(), s.Workers)
	team := s.newTeam()
	defer team.Free()
	var stop atomic.Bool
	defer context.AfterFunc(ctx, func() { stop.Store(true) })()
	err := s.addInitial(ctx, team, &stop)
	s.Counts.Initial = s.states()
	const batchSize = 1 << 15
	var batch []uint32
	for next := int(store.Sinks); next < s.graph.Len() && err == nil; next += len(batch) {
		batch = batch[:0]
		for id := next; id < min(s.graph.Len(), next+batchSize); id++ {
			batch = append(batch, uint32(id))
		}
		_, err = team.Expand(frontier.Task{Graph: s.graph, States: batch, Stop: &stop})
		if err == nil {
			err = cmp.Or(s.count(batch), ctx.Err())
		}
	}
	s.Counts.States = s.states()
	if errors.Is(err, lang.ErrStopped) {
		return ctx.Err()
	}
	return err
}

func (s *Space) states() int64 { return int64(max(s.graph.Len()-int(store.Sinks), 0)) }

func (s *Space) newTeam() *frontier.Team {
	switch lang.KindOf(s.Model) {
	case lang.MDP:
		return frontier.NewChoiceTeam(s.Model.(lang.DecisionProcess), s.Budget, s.Workers)
	case lang.CTMC:
		return frontier.NewRateTeam(s.Model.(lang.ContinuousChain), s.Budget, s.Workers)
	}
	return frontier.NewTeam(s.Model, s.Budget, s.Workers)
}

func (s *Space) addInitial(ctx context.Context, team *frontier.Team, stop *atomic.Bool) error {
	words, ids := s.Model.Words(), make([]uint32, store.BatchSize)
	var states []uint64
	var failure error
	flush := func() {
		failure = cmp.Or(failure, team.Intern(s.graph, states, ids[:len(states)/words], nil), ctx.Err())
		states = states[:0]
	}
	err := lang.SearchInitial(s.Model, stop, func(state []uint64) bool {
		states = append(states, state...)
		if len(states) == len(ids)*words {
			flush()
		}
		return failure == nil
	})
	flush()
	if err == nil && failure == nil && s.states() == 0 {
		return errors.New("the model has no initial state")
	}
	return cmp.Or(err, failure)
}

// count adds the rows of a batch to the counts.
func (s *Space) count(batch []uint32) error {
	var choices, transitions, deadlocks atomic.Int64
	rows, decides := s.graph.Rows(), lang.KindOf(s.Model) == lang.MDP
	err := parallel.For(s.Workers, len(batch), 2048, func(_, from, to int) error {
		var part Counts
		for _, id := range batch[from:to] {
			first, end := rows.Span(id)
			part.Transitions += int64(end - first)
			part.Choices++
			if decides {
				part.Choices += int64(rows.Choices(id) - 1)
			}
			// A deadlock is given a loop, and nothing else.
			if s.annotations.Deadlock == nil || end-first != 1 || rows.Targets[first] != id {
				continue
			}
			stuck, err := s.annotations.Deadlock(s.graph.Key(id))
			if err != nil {
				return err
			}
			if stuck {
				part.Deadlocks++
			}
		}
		choices.Add(part.Choices)
		transitions.Add(part.Transitions)
		deadlocks.Add(part.Deadlocks)
		return nil
	})
	s.Counts.States = s.states()
	s.Counts.Choices += choices.Load()
	s.Counts.Transitions += transitions.Load()
	s.Counts.Deadlocks += deadlocks.Load()
	if s.Progress != nil {
		s.Progress(s.Counts)
	}
	return err
}
