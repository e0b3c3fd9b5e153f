package build

import (
	"cmp"
	"context"
	"slices"

	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/store"
)

// pieceStates is how many states a worker takes at a time. It is a multiple of 64, so that sets join by whole words.
const pieceStates = 512

// Tabulate fills m with a space that was explored to its end. It generates the
// transitions again, since the graph has neither their actions nor their rewards.
func Tabulate(ctx context.Context, s *Space, m *sparse.Model) error {
	if s.Counts.States > sparse.MaxStates {
		return store.ErrMemory
	}
	declare(m, s)
	m.States = int(s.Counts.States)
	var order numbering
	defer order.free()
	if err := order.number(ctx, s, &m.Valuations); err != nil {
		return err
	}
	for _, place := range order.places.Data[store.Sinks:][:s.Counts.Initial] {
		if err := m.Initial.Add(m.Budget, int(place)); err != nil {
			return err
		}
	}
	pieces := make([]piece, 4*s.Workers)
	for i := range pieces {
		pieces[i].lister = newLister(s, order.places.Data)
		defer pieces[i].free()
	}
	for window := range slices.Chunk(order.ids.Data, len(pieces)*pieceStates) {
		err := parallel.For(s.Workers, len(window), pieceStates, func(_, from, to int) error {
			return pieces[from/pieceStates].fill(ctx, window[from:to])
		})
		for i := 0; i*pieceStates < len(window) && err == nil; i++ {
			err = pieces[i].appendTo(m, int(order.places.Data[window[i*pieceStates]]))
		}
		if err != nil {
			return err
		}
	}
	if m.Kind == lang.MDP {
		if err := m.FirstChoice.Append(m.Budget, len(m.FirstBranch.Data)); err != nil {
			return err
		}
	}
	return m.FirstBranch.Append(m.Budget, len(m.Targets.Data))
}

// declare gives an empty model the kind, the labels and the rewards of a space.
func declare(m *sparse.Model, s *Space) {
	m.Budget, m.Kind = s.Budget, lang.KindOf(s.Model)
	for _, label := range s.annotations.Labels {
		m.Labels = append(m.Labels, &sparse.Label{Name: label.Name})
	}
	for _, reward := range s.annotations.Rewards {
		m.Rewards = append(m.Rewards, &sparse.Reward{Name: reward.Name})
	}
}

// A piece is a few neighbouring states, which wait for their turn to join the model.
type piece struct {
	*lister
	// part numbers its own states, choices and branches from 0, but not its targets.
	part sparse.Model
}

func (p *piece) free() {
	p.lister.free()
	p.part.Free()
}

func (p *piece) fill(ctx context.Context, ids []uint32) error {
	if p.part.Budget == nil {
		declare(&p.part, p.space)
	}
	p.part.Clear()
	if err := p.finder.Open(p.space.graph, false); err != nil {
		return err
	}
	defer p.finder.Close()
	for i, id := range ids {
		state := p.space.graph.Key(id)
		if err := cmp.Or(ctx.Err(), p.list(state)); err != nil {
			return err
		}
		if err := cmp.Or(p.addSteps(), p.annotate(i, state)); err != nil {
			return err
		}
	}
	return nil
}

func (p *piece) addSteps() error {
	m, b, steps := &p.part, p.space.Budget, p.steps.Data
	first := len(m.Targets.Data)
	err := cmp.Or(m.Targets.Resize(b, first+len(steps)), m.Weights.Resize(b, first+len(steps)))
	if m.Kind == lang.MDP {
		err = cmp.Or(err, m.FirstChoice.Append(b, len(m.FirstBranch.Data)))
	}
	for i := 0; i < len(steps) && err == nil; i++ {
		s, branch := steps[i], first+i
		if i == 0 || s.choice != steps[i-1].choice {
			err = m.FirstBranch.Append(b, branch)
		}
		m.Targets.Data[branch], m.Weights.Data[branch] = s.target, s.weight
		err = cmp.Or(err, m.Actions.Set(b, branch, s.action))
		for structure, earned := range p.rewards(s) {
			err = cmp.Or(err, m.Rewards[structure].Branch.Set(b, branch, earned))
		}
	}
	return err
}

func (p *piece) annotate(place int, state []uint64) error {
	m, annotations := &p.part, &p.space.annotations
	mark := func(set *sparse.Set, holds func([]uint64) (bool, error)) error {
		if is, err := holds(state); err != nil || !is {
			return err
		}
		return set.Add(m.Budget, place)
	}
	var err error
	if annotations.Deadlock != nil && len(p.steps.Data) == 1 {
		err = mark(&m.Deadlocks, annotations.Deadlock)
	}
	for i, label := range annotations.Labels {
		err = cmp.Or(err, mark(&m.Labels[i].States, label.Holds))
	}
	for i, reward := range annotations.Rewards {
		earned, failure := stateReward(reward.Reward, p.space.Model)(state)
		err = cmp.Or(err, failure, m.Rewards[i].State.Set(m.Budget, place, earned))
	}
	return err
}

// appendTo adds the piece to a model that has the states before it.
func (p *piece) appendTo(m *sparse.Model, states int) error {
	part, b := &p.part, m.Budget
	choices, branches := len(m.FirstBranch.Data), len(m.Targets.Data)
	for i := range part.FirstChoice.Data {
		part.FirstChoice.Data[i] += choices
	}
	for i := range part.FirstBranch.Data {
		part.FirstBranch.Data[i] += branches
	}
	var err error
	shared := make([]uint32, p.actions.Len())
	for i, own := range part.Actions.Data {
		if own != 0 && shared[own] == 0 && err == nil {
			shared[own], err = m.ActionNames.Number(b, []byte(p.actions.Name(own)))
		}
		part.Actions.Data[i] = shared[own]
	}
	err = cmp.Or(err,
		m.FirstChoice.Append(b, part.FirstChoice.Data...), m.FirstBranch.Append(b, part.FirstBranch.Data...),
		m.Targets.Append(b, part.Targets.Data...), m.Weights.Append(b, part.Weights.Data...),
		m.Actions.Join(b, branches, &part.Actions), m.Deadlocks.Join(b, states/64, &part.Deadlocks.Column))
	for i, label := range part.Labels {
		err = cmp.Or(err, m.Labels[i].States.Join(b, states/64, &label.States.Column))
	}
	for i, reward := range part.Rewards {
		err = cmp.Or(err, m.Rewards[i].State.Join(b, states, &reward.State), m.Rewards[i].Branch.Join(b, branches, &reward.Branch))
	}
	return err
}
