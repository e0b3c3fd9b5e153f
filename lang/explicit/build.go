package explicit

import (
	"context"
	"runtime"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/build"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

// Count explores all of a model. With ErrMemory, or the error of the context, it
// returns the counts so far.
func Count(ctx context.Context, model lang.Model, options Options) (Counts, error) {
	space := newSpace(model, options)
	defer space.Free()
	err := space.Explore(ctx)
	return Counts(space.Counts), err
}

// Build is Count, and also returns the model as an explicit one, whose states are
// numbered in the order of their values. It has the labels and rewards of a model
// that is [pctl.Annotated].
func Build(ctx context.Context, model lang.Model, options Options) (*Model, Counts, error) {
	space, table := newSpace(model, options), &sparse.Model{}
	defer space.Free()
	err := space.Explore(ctx)
	if err == nil {
		err = build.Tabulate(ctx, space, table)
	}
	if err != nil {
		table.Free()
		return nil, Counts(space.Counts), err
	}
	return newModel(table), Counts(space.Counts), nil
}

func newSpace(model lang.Model, options Options) *build.Space {
	space := &build.Space{Model: model, Budget: options.newBudget(), Workers: runtime.GOMAXPROCS(0)}
	if options.Workers > 0 {
		space.Workers = min(space.Workers, options.Workers)
	}
	if options.Progress != nil {
		space.Progress = func(counts build.Counts) { options.Progress(Counts(counts)) }
	}
	return space
}
