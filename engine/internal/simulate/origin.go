package simulate

import (
	"errors"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/internal/parallel"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// leastBlock is the fewest parts that share a running total.
	leastBlock = 32
	// freeBlocks totals are too few to charge, since a solver may have left no room at all.
	freeBlocks = 4096
)

// An origin draws the starts of paths from a remainder, in proportion to mass.
// It copies nothing, since it is needed when memory has run out.
type origin struct {
	*run.Remainder
	mass float64
	// totals holds the mass up to the end of each block of parts.
	totals  []float64
	block   int
	charged store.Array[float64]
}

var errNoInitial = errors.New("the model has no initial state of the width that it states")

var errSeveralInitial = errors.New("a model with several initial states cannot be simulated, since it has a value for each; " +
	"check the property exactly, or give the model one initial state")

// OnlyInitial returns the initial state of a model, unless it has several.
func OnlyInitial(model lang.Model) (state []uint64, err error) {
	several := false
	err = model.Initial(func(initial []uint64) bool {
		several = state != nil
		if !several {
			state = slices.Clone(initial)
		}
		return !several
	})
	switch {
	case err != nil:
		return nil, err
	case several:
		return nil, errSeveralInitial
	case len(state) == 0 || len(state) != model.Words():
		return nil, errNoInitial
	}
	return state, nil
}

// FromState returns the remainder in which nothing is decided yet, of a value that lies in sure.
func FromState(state []uint64, sure interval.Interval) *run.Remainder {
	return &run.Remainder{
		Sure:  sure,
		Parts: 1,
		Mass:  func(int) float64 { return 1 },
		Start: func(int) ([]uint64, int) { return state, 0 },
	}
}

// newOrigin takes larger blocks if the budget is short. Free what it has charged.
func newOrigin(rest *run.Remainder, budget *store.Budget, workers int) *origin {
	o := &origin{Remainder: rest, block: leastBlock}
	for o.totals == nil {
		switch blocks := rest.Parts/o.block + 1; {
		case blocks <= freeBlocks:
			o.totals = make([]float64, blocks)
		case o.charged.Resize(budget, blocks) == nil:
			o.totals = o.charged.Data
		default:
			o.block *= 2
		}
	}
	totals := o.totals
	parallel.Each(workers, len(totals), 1<<10, func(_, from, to int) {
		for block := from; block < to; block++ {
			for part := block * o.block; part < min((block+1)*o.block, rest.Parts); part++ {
				totals[block] += rest.Mass(part)
			}
		}
	})
	for block, mass := range totals {
		o.mass += mass
		totals[block] = o.mass
	}
	return o
}

func (o *origin) draw(random *rand.PCG) (state []uint64, step int) {
	if o.Parts == 1 {
		return o.Start(0)
	}
	totals, rest := o.totals, lang.Draw(random)*o.mass
	block := sort.Search(len(totals), func(i int) bool { return totals[i] > rest || totals[i] == o.mass })
	if block > 0 {
		rest -= totals[block-1]
	}
	picked := 0
	for part := block * o.block; part < min((block+1)*o.block, o.Parts) && rest >= 0; part++ {
		if mass := o.Mass(part); mass > 0 {
			picked, rest = part, rest-mass
		}
	}
	return o.Start(picked)
}

// late reports whether a path may start after step 0.
func (o *origin) late() bool {
	if o.Parts > 1 {
		return true
	}
	_, step := o.Start(0)
	return step > 0
}

// value turns what the paths say of their mean worth into what they say of the value.
func (o *origin) value(r reading) reading {
	place := func(mean interval.Interval) interval.Interval {
		if o.mass == 1 && o.Settled == (interval.Interval{}) {
			return mean
		}
		return interval.Add(o.Settled, mean.Scale(o.mass))
	}
	return reading{low: place(r.low), high: place(r.high), means: place(r.means)}
}
