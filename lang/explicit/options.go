package explicit

import (
	"cmp"
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

// ErrMemory reports that a model does not fit the memory that the options allow.
var ErrMemory = store.ErrMemory

// Options limit and steer the work. The zero value gives the defaults. Time is
// limited through the context.
type Options struct {
	// Memory is the most bytes to hold at once. 0 means no limit.
	Memory int64
	// Workers is the most goroutines that build at once. The default is GOMAXPROCS.
	Workers int
	// Progress, if set, is called often while a model is explored.
	Progress func(Counts)
	// Kind, if set, is the type to read files as. Text files may leave it open.
	Kind *lang.Kind
}

func (o Options) newBudget() *store.Budget {
	return store.NewBudget(cmp.Or(o.Memory, math.MaxInt64/2), nil)
}

// Counts are the size of the reachable part of a model.
type Counts struct {
	States, Initial int64
	// Choices is States, in a chain.
	Choices int64
	// Transitions counts each target of a choice once, and the loops of deadlocks.
	Transitions int64
	// Deadlocks is 0 unless the model is [pctl.Annotated].
	Deadlocks int64
}
