package frontier

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// maxSources is the most states in one batch.
const maxSources = 512

// A worker owns an expander and the scratch space for one batch.
type worker struct {
	model    lang.Model
	expander lang.Expander
	chooser  *chooser // the expander, if rows are made of choices
	budget   *store.Budget
	words    int
	writer   store.Writer

	// The batch: the successors of sources[i] end before ends[i].
	sources, ends [maxSources]uint32
	out           lang.Transitions
	keys          store.Array[uint64]
	probs         store.Array[float64]
	ids           store.Array[uint32]
	merger        merger

	tally      Tally
	successors int
	// stop is that of the task at hand.
	stop *atomic.Bool
}

func (w *worker) Poll() error {
	if w.stop != nil && w.stop.Load() {
		return ErrStopped
	}
	return nil
}

func (w *worker) expand(task *Task, states []uint32, alone bool) error {
	w.stop = task.Stop
	if err := w.writer.Open(task.Graph, alone); err != nil {
		return err
	}
	defer w.writer.Close()
	for len(states) > 0 {
		if task.stopped() {
			return ErrStopped
		}
		taken, batch, err := w.generate(task, states)
		if err == nil && batch > 0 {
			err = w.store(task, batch)
		}
		if err != nil {
			return err
		}
		states = states[taken:]
	}
	return nil
}

// generate fills the batch from the front of states. It returns how many
// states it is done with, and how many of them are in the batch.
func (w *worker) generate(task *Task, states []uint32) (taken, batch int, err error) {
	g, out := task.Graph, &w.out
	out.Stop = task.Stop
	out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]
	if w.chooser != nil {
		w.chooser.out.Ends = w.chooser.out.Ends[:0]
	}
	for taken < len(states) && batch < maxSources && len(out.Probs) < store.BatchSize-store.BatchSize/8 {
		id := states[taken]
		if g.Expanded(id) {
			taken++
			continue
		}
		before := len(out.Probs)
		err := w.expander.Successors(g.Key(id), out)
		if err == nil {
			if len(out.Targets) != len(out.Probs)*w.words {
				return 0, 0, w.fault(g, id, fmt.Errorf("a successor is not %d words wide", w.words))
			}
			if len(out.Probs) > len(w.ids.Data) {
				return 0, 0, w.fault(g, id, errors.New("the model grew Transitions itself; it must use Add or Extend"))
			}
			w.writer.Announce(out.Targets[before*w.words:])
			w.sources[batch], w.ends[batch] = id, uint32(len(out.Probs))
			batch++
			taken++
			continue
		}
		if errors.As(err, new(contractError)) {
			return 0, 0, w.fault(g, id, err)
		}
		if !errors.Is(err, lang.ErrFull) {
			return 0, 0, err
		}
		out.Targets, out.Probs = out.Targets[:before*w.words], out.Probs[:before]
		if batch > 0 && cap(out.Probs)*w.words >= 2*store.BatchSize {
			break
		}
		if cap(out.Probs) == store.MaxRow {
			return 0, 0, w.fault(g, id, fmt.Errorf("it has more than %d successors", store.MaxRow))
		}
		if err := w.enlarge(); err != nil {
			return 0, 0, err
		}
	}
	return taken, batch, nil
}

// enlarge doubles the room for successors, and keeps those that are there.
func (w *worker) enlarge() error {
	used, room := len(w.out.Probs), min(max(2*cap(w.out.Probs), 64), store.MaxRow)
	if err := errors.Join(w.keys.Resize(w.budget, room*w.words), w.probs.Resize(w.budget, room), w.ids.Resize(w.budget, room)); err != nil {
		w.free()
		return store.ErrMemory
	}
	w.out = lang.Transitions{Targets: w.keys.Data[: used*w.words : room*w.words], Probs: w.probs.Data[:used:room], Stop: w.out.Stop}
	return nil
}

// store turns the batch into rows.
func (w *worker) store(task *Task, batch int) error {
	if w.chooser != nil {
		return w.storeChoices(task, batch)
	}
	sources, ends := w.sources[:batch], w.ends[:batch]
	if _, rates := w.expander.(rater); !rates {
		if bad, err := w.checkProbabilities(ends); err != nil {
			return w.fault(task.Graph, sources[bad], err)
		}
	}
	probs := w.out.Probs
	ids := w.ids.Data[:len(probs)]
	if err := w.intern(task, w.out.Targets, ids); err != nil {
		return err
	}
	n, err := w.merger.merge(w.budget, sources, ends, ids, probs)
	if err == nil {
		err = w.writer.SetRows(sources, ends, ids[:n], probs[:n])
	}
	if err == nil {
		w.tally.Generated += batch
		w.successors += len(probs)
	}
	return err
}

// storeChoices turns a batch of choices into rows.
func (w *worker) storeChoices(task *Task, batch int) error {
	c, sources, ends := w.chooser, w.sources[:batch], w.ends[:batch]
	choiceEnds, row := c.out.Ends, 0
	c.owners = c.owners[:0]
	for i, end := range choiceEnds {
		c.owners = append(c.owners, sources[row])
		if end == ends[row] {
			ends[row] = uint32(i) // its last choice, while transitions are dropped and merged
			row++
		}
	}
	if bad, err := w.checkProbabilities(choiceEnds); err != nil {
		return w.fault(task.Graph, c.owners[bad], err)
	}
	probs := w.out.Probs
	ids := w.ids.Data[:len(probs)]
	if err := w.intern(task, w.out.Targets, ids); err != nil {
		return err
	}
	n, err := w.merger.merge(w.budget, c.owners, choiceEnds, ids, probs)
	if err != nil {
		return err
	}
	for row, last := range ends {
		ends[row] = choiceEnds[last]
	}
	store.EndChoices(choiceEnds, probs)
	if err := w.writer.SetRows(sources, ends, ids[:n], probs[:n]); err != nil {
		return err
	}
	w.tally.Generated += batch
	w.successors += len(probs)
	return nil
}

// intern sets ids to the numbers of states, or of the sinks that the task's Sort picks.
// Only states that are not in the graph are sorted: most successors are, and
// a look-up is cheaper than a formula.
func (w *worker) intern(task *Task, states []uint64, ids []uint32) error {
	words, sort := task.Graph.Words(), task.Sort
	for len(ids) > 0 {
		if task.stopped() { // one state can have millions of successors
			return ErrStopped
		}
		n := min(len(ids), store.BatchSize)
		absent := w.writer.Find(states, ids[:n])
		if sort != nil {
			kept := absent[:0]
			for _, i := range absent {
				sink, err := sort(states[int(i)*words:][:words:words])
				if err != nil {
					return err
				}
				ids[i] = sink
				if sink == store.Sinks {
					kept = append(kept, i)
				} else {
					w.tally.Reached[sink] = true
				}
			}
			absent = kept
		}
		if err := w.writer.Insert(states, ids[:n], absent); err != nil {
			return err
		}
		states, ids = states[n*words:], ids[n:]
	}
	return nil
}

func (w *worker) fault(g *store.Graph, id uint32, err error) error {
	return fmt.Errorf("state %s: %w", lang.Format(w.model.Describe(g.Key(id))), err)
}

func (w *worker) free() {
	w.out = lang.Transitions{}
	w.keys.Free()
	w.probs.Free()
	w.ids.Free()
	w.merger.seen.Free()
	w.merger.lost.Free()
}
