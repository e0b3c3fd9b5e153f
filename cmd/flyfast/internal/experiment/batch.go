package experiment

import (
	"context"
	"time"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
)

// A runner is an experiment under way.
type runner struct {
	*Experiment
	Settings
	ctx context.Context
}

// A share is what a checker may use.
type share struct {
	workers int
	memory  int64
	// formulas is the bytes of compiled formulas after which the model is compiled anew.
	formulas int64
	// partial means that a result that does not fit deserves another try with everything.
	partial bool
}

// A batch is the points from first to before end, as far as the shard has them.
type batch struct {
	first, end int
	instance   load.Instance
	err        error // of compiling
}

// batchFrom returns the next batch that has a point of the shard, or nil.
func (r *runner) batchFrom(point int) *batch {
	point = r.Shard.Next(point)
	if point >= r.Grid.Points {
		return nil
	}
	return &batch{first: point, end: (point/r.batchSize + 1) * r.batchSize}
}

func (r *runner) compileBatch(b *batch) {
	start := time.Now()
	b.instance, b.err = r.Input.Compile(r.Point(b.first))
	if r.place == nil && b.err == nil {
		r.Observer.Log("compiled it in %s", report.Duration(time.Since(start)))
	}
}
