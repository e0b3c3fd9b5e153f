package experiment

import (
	"context"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/budget"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
	"github.com/flyfast-mc/flyfast/lang"
)

// Models lists the first point of each model that the shard has.
func (e *Experiment) Models(shard sweep.Shard) (points []int) {
	for point := shard.Next(0); point < e.Grid.Points; point = shard.Next((point/e.batchSize + 1) * e.batchSize) {
		points = append(points, point)
	}
	return points
}

// ModelAt compiles the model of a point, for work that needs no property.
func (e *Experiment) ModelAt(point int, b *budget.Budget) (model lang.Model, err error) {
	b.Load(func() {
		var instance load.Instance
		if instance, err = e.Input.Compile(e.Point(point)); err == nil {
			// A model comes with a question, since a population's depends on its starting tick.
			anything := e.Input.Properties(&lang.Source{Name: "true", Text: "true"})[0]
			model, _, err = instance.Question(context.Background(), anything, e.Point(point))
		}
	})
	return model, err
}
