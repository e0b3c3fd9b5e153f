// Package frontier expands a set of states into rows, in parallel.
//
// Workers take chunks of the set. Each gathers a batch of successors, looks
// them all up, and only then interns the new ones, because at scale the cost is
// cache misses, and those of a batch overlap. A narrow set runs on the calling
// goroutine: real models have hundreds of thousands of thin levels.
//
// The package serves the engine. Programs that check models need not import it.
package frontier

import (
	"cmp"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// ErrStopped reports that a Task's Stop flag was set.
var ErrStopped = lang.ErrStopped

const (
	// chunkWork is about how many transitions a worker takes at once.
	chunkWork = 1024
	// parallelWork is the fewest transitions that repay waking other workers.
	parallelWork = 2 * chunkWork
)

// A Sorter returns the sink that stands for a state, or store.Sinks if the
// state needs a record. It is called from several goroutines at once.
type Sorter func(state []uint64) (uint32, error)

// A Task is a set of states to expand.
type Task struct {
	Graph *store.Graph
	// States may include some that have a row already. They are skipped.
	States []uint32
	// Sort, if not nil, sees each successor that is not in the graph.
	Sort Sorter
	// Stop, if not nil, ends the task early once it is true.
	Stop *atomic.Bool
}

func (t *Task) stopped() bool { return t.Stop != nil && t.Stop.Load() }

// A Tally says what an expansion did.
type Tally struct {
	// Generated counts the rows that were added.
	Generated int
	// Reached says, for each sink, whether one of those rows leads to it.
	Reached [store.Sinks]bool
}

// A Team is the workers for one model. It runs one task at a time.
type Team struct {
	model   lang.Model
	process lang.DecisionProcess // if rows keep its choices apart
	chain   lang.ContinuousChain // if rows hold its rates
	budget  *store.Budget
	workers []*worker // each made on first use
	fanout  int
}

// NewTeam returns a team of the given size, whose scratch space is charged to budget.
func NewTeam(model lang.Model, budget *store.Budget, workers int) *Team {
	return &Team{model: model, budget: budget, workers: make([]*worker, workers), fanout: 1}
}

// NewChoiceTeam is NewTeam for rows that keep a decision process's choices
// apart: see [store.Rows.Branch].
func NewChoiceTeam(process lang.DecisionProcess, budget *store.Budget, workers int) *Team {
	t := NewTeam(process, budget, workers)
	t.process = process
	return t
}

// Choices reports whether the team's rows keep choices apart.
func (t *Team) Choices() bool { return t.process != nil }

// Fanout is the number of successors per state in the last task, roughly.
func (t *Team) Fanout() int { return t.fanout }

// Expand gives each state of the task its row. After an error, each state has
// either all of its row or none.
func (t *Team) Expand(task Task) (Tally, error) {
	var err error
	active := t.workers[:1]
	if len(t.workers) == 1 || len(task.States)*t.fanout < parallelWork {
		err = t.worker(0).expand(&task, task.States, true)
	} else {
		active = t.workers
		err = t.expandTogether(task)
	}
	lost, full := task.Graph.Flush()
	tally, successors := Tally{Generated: -lost}, 0
	for _, w := range active {
		if w == nil {
			continue
		}
		tally.Generated += w.tally.Generated
		for sink, reached := range w.tally.Reached {
			tally.Reached[sink] = tally.Reached[sink] || reached
		}
		successors += w.successors
		w.tally, w.successors = Tally{}, 0
	}
	if tally.Generated > 0 {
		t.fanout = (successors + tally.Generated - 1) / tally.Generated
		task.Graph.Excess = max(task.Graph.Excess, lang.DeviationOf(t.model).Relative-lang.Accuracy)
	}
	return tally, cmp.Or(err, full)
}

func (t *Team) expandTogether(task Task) error {
	chunk := min(max(chunkWork/t.fanout, 1), maxSources)
	return parallel.For(len(t.workers), len(task.States), chunk, func(worker, from, to int) error {
		return t.worker(worker).expand(&task, task.States[from:to], false)
	})
}

// Intern adds states to g, and sets ids to their numbers.
func (t *Team) Intern(g *store.Graph, states []uint64, ids []uint32, stop *atomic.Bool) error {
	task := Task{Graph: g, Stop: stop}
	alone := len(t.workers) == 1 || len(ids) < parallelWork
	return parallel.For(len(t.workers), len(ids), parallelWork, func(worker, from, to int) error {
		w := t.worker(worker)
		w.stop = stop
		if err := w.writer.Open(g, alone); err != nil {
			return err
		}
		defer w.writer.Close()
		return w.intern(&task, states[from*g.Words():to*g.Words()], ids[from:to])
	})
}

// Free returns the workers' scratch space. The team can still be used.
func (t *Team) Free() {
	for _, w := range t.workers {
		if w != nil {
			w.free()
		}
	}
}

func (t *Team) worker(i int) *worker {
	if t.workers[i] == nil {
		w := &worker{model: t.model, budget: t.budget, words: t.model.Words()}
		switch {
		case t.process != nil:
			w.chooser = &chooser{Chooser: t.process.NewChooser()}
			w.expander = w.chooser
		case t.chain != nil:
			w.expander = rater{t.chain.NewRater()}
		default:
			w.expander = t.model.NewExpander()
		}
		w.writer.Poller = w
		t.workers[i] = w
	}
	return t.workers[i]
}
