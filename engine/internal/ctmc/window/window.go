// Package window keeps the states of a region that uniformisation works on.
//
// A Window is a set of expanded states, in the order of their keys. What flows
// out of it is measured by gauges, and what stays is moved by a store.Matrix.
package window

import (
	"cmp"
	"errors"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// stateChunk is how many states a worker takes at once.
const stateChunk = 4096

// A Window is a set of states of a region whose rows hold rates.
type Window struct {
	Problem
	Region *region.Region
	// Ceiling, unless 0, bars the states that are left at a higher rate.
	Ceiling float64
	// Mass, unless 0, is at least the weight of all start states, which is else 1.
	Mass float64
	// Hopeful takes the states that are not expanded to be like those that are.
	// Ranges and values are then no bounds, but guide the work where bounds are infinite.
	Hopeful bool
	// Version changes whenever the states or what lies around them do.
	Version int

	ids store.Array[uint32]
	// numbered lists the same states by their numbers, as of Measure. The region lies in memory in that order.
	numbered store.Array[uint32]
	// places holds 1 + the position of each state that is in the window, else 0.
	places store.Array[uint32]
	facts  store.Array[Facts]
	// learned is how much of the region's Order has its facts, and earnings and
	// finals are the ranges of those.
	learned          int
	earnings, finals interval.Interval

	gauges [Gauges]store.Array[float64]
	// gauged is 1 + the Version that the gauges are for.
	gauged int
	// widest is the length of the longest row that has been gauged.
	widest int
}

// Facts are what is known of an expanded state.
type Facts struct {
	// Exit is the rate at which it is left.
	Exit          float64
	earned, final float64
}

// Attach makes the window's region the user of its space, as Region.Attach does.
func (w *Window) Attach(r *run.Run, columns func(states int) error) error {
	return w.Region.Attach(r, func(states int) error {
		err := errors.Join(w.places.Resize(r.Budget, states), w.facts.Resize(r.Budget, states))
		if err == nil && columns != nil {
			err = columns(states)
		}
		return err
	})
}

// Free returns the memory of the window and its region.
func (w *Window) Free() {
	w.ids.Free()
	w.numbered.Free()
	w.places.Free()
	w.facts.Free()
	for g := range w.gauges {
		w.gauges[g].Free()
	}
	w.Region.Free()
}

// IDs lists the states by position.
func (w *Window) IDs() []uint32 { return w.ids.Data }

// Len is the number of states.
func (w *Window) Len() int { return len(w.ids.Data) }

// Position returns the place of a state, or -1 if it is not in the window.
func (w *Window) Position(id uint32) int { return int(w.places.Data[id]) - 1 }

// Exit is the rate at which an expanded state is left.
func (w *Window) Exit(id uint32) float64 { return w.facts.Data[id].Exit }

// Fastest is the highest rate at which a state of the window is left.
func (w *Window) Fastest() (rate float64) {
	for _, id := range w.ids.Data {
		rate = max(rate, w.Exit(id))
	}
	return rate
}

// Join adds expanded states that are not in the window, each once. The vectors,
// which are by position, get zeros for them. On an error nothing changes.
func (w *Window) Join(ids []uint32, vectors ...*store.Vector) error {
	budget, old := w.Region.Run.Budget, w.Len()
	var added store.Array[keyed]
	defer added.Free()
	resize := func(n int) (err error) {
		for _, v := range vectors {
			err = errors.Join(err, v.Resize(budget, n))
		}
		return errors.Join(err, w.ids.Resize(budget, n))
	}
	if err := errors.Join(added.Resize(budget, len(ids)), resize(old+len(ids))); err != nil {
		return errors.Join(err, resize(old))
	}
	for i, id := range ids {
		added.Data[i] = w.keyed(id)
	}
	slices.SortFunc(added.Data, w.compare)
	for rest, to := added.Data, w.Len()-1; len(rest) > 0; to-- {
		last := rest[len(rest)-1]
		if old > 0 && w.compare(w.keyed(w.ids.Data[old-1]), last) > 0 {
			old--
			w.move(old, to, vectors)
			continue
		}
		w.ids.Data[to], w.places.Data[last.id], rest = last.id, uint32(to)+1, rest[:len(rest)-1]
		for _, v := range vectors {
			v.Cells()[to] = 0
		}
	}
	w.Version++
	return nil
}

// Drop removes the states at the positions that unwanted picks, from the vectors too.
func (w *Window) Drop(unwanted func(position int) bool, vectors ...*store.Vector) {
	kept := 0
	for position, id := range w.ids.Data {
		if unwanted(position) {
			w.places.Data[id] = 0
			continue
		}
		w.move(position, kept, vectors)
		kept++
	}
	w.ids.Data = w.ids.Data[:kept]
	for _, v := range vectors {
		_ = v.Resize(w.Region.Run.Budget, kept) // it has the room
	}
	w.Version++
}

func (w *Window) move(from, to int, vectors []*store.Vector) {
	id := w.ids.Data[from]
	w.ids.Data[to], w.places.Data[id] = id, uint32(to)+1
	for _, v := range vectors {
		cells := v.Cells()
		cells[to] = cells[from]
	}
}

// A keyed is a state with the first word of its key, which mostly decides its order.
type keyed struct {
	word uint64
	id   uint32
}

func (w *Window) keyed(id uint32) keyed { return keyed{word: w.Region.Key(id)[0], id: id} }

func (w *Window) compare(a, b keyed) int {
	if a.word != b.word {
		return cmp.Compare(a.word, b.word)
	}
	return slices.Compare(w.Region.Key(a.id), w.Region.Key(b.id))
}
