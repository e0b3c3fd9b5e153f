package simulate

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// mostInitial is how many initial states a trace picks among.
const mostInitial = 1 << 20

// A Trace is one random path, for people to read. In a decision process it takes
// each choice with equal probability.
type Trace struct {
	Model lang.Model
	Seed  uint64
	// The path ends after Steps steps, or in the state that it has at Time.
	Steps int
	Time  float64

	Budget *store.Budget
	Stop   *atomic.Bool
}

// A Visit is a state of a trace, and how it was reached.
type Visit struct {
	Step int
	// Time is when the state was entered. In discrete time it is Step.
	Time   float64
	Action string
	State  []lang.Variable
}

// Run calls yield with each visit, and reports whether the last is to an absorbing state.
func (t *Trace) Run(yield func(Visit) error) (absorbed bool, err error) {
	var source rand.PCG
	seed(&source, t.Seed, 0)
	random := rand.New(&source)
	state, err := t.start(random)
	if err != nil {
		return false, err
	}
	sampler, action, free := t.sampler()
	defer free()
	next, visit := slices.Clone(state), Visit{}
	for {
		visit.State = t.Model.Describe(state)
		if err := yield(visit); err != nil || visit.Step >= t.Steps {
			return false, err
		}
		if t.Stop.Load() {
			return false, frontier.ErrStopped
		}
		exit, err := sampler.Sample(state, next, &source)
		if err != nil || exit.Absorbing {
			return err == nil, err
		}
		stays := 1.0
		if lang.KindOf(t.Model) == lang.CTMC {
			stays = random.ExpFloat64() / exit.Rate
		}
		visit = Visit{Step: visit.Step + 1, Time: visit.Time + stays}
		if visit.Time > t.Time {
			return false, nil
		}
		if visit.Action, err = action(state, next); err != nil {
			return false, err
		}
		state, next = next, state
	}
}

// start picks an initial state.
func (t *Trace) start(random *rand.Rand) (state []uint64, err error) {
	count := 0
	err = t.Model.Initial(func(initial []uint64) bool {
		count++
		if count == 1 || random.IntN(count) == 0 {
			state = append(state[:0], initial...)
		}
		return count < mostInitial && !t.Stop.Load()
	})
	if err == nil && (len(state) == 0 || len(state) != t.Model.Words()) {
		err = errNoInitial
	}
	return state, err
}

// sampler also returns a function that names the step that was drawn last.
func (t *Trace) sampler() (sampler lang.Sampler, action func(from, to []uint64) (string, error), free func()) {
	action = func(from, to []uint64) (string, error) {
		if namer, ok := t.Model.(lang.ActionNamer); ok {
			return namer.Action(from, to), nil
		}
		return "", nil
	}
	process, hasChoices := t.Model.(lang.DecisionProcess)
	namer, hasNames := t.Model.(lang.ChoiceNamer)
	if lang.KindOf(t.Model) != lang.MDP || !hasChoices || !hasNames {
		sampler, free = newSampler(t.Model, t.Budget)
		return sampler, action, free
	}
	// Each choice weighs 1, so a transition that is drawn by weight is of a uniform choice.
	var choices lang.Choices
	chooser := process.NewChooser()
	rows := &rowSampler{model: t.Model, budget: t.Budget, rates: true}
	rows.generate = func(state []uint64, out *lang.Transitions) error {
		choices.Transitions, choices.Ends = *out, choices.Ends[:0]
		err := chooser.Choices(state, &choices)
		*out = choices.Transitions
		return err
	}
	return rows, func(from, _ []uint64) (string, error) {
		names, err := namer.ChoiceNames(from)
		choice, _ := slices.BinarySearch(choices.Ends, uint32(rows.picked)+1)
		if err != nil || choice >= len(names) {
			return "", err
		}
		return names[choice].Action, nil
	}, rows.free
}
