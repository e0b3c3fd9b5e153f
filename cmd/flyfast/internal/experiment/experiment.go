// Package experiment checks properties at every point of a sweep, side by side
// where the memory allows, and hands over the results in order.
package experiment

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
)

// ErrTimeConstant reports a constant that has the name of the axis of ticks.
var ErrTimeConstant = errors.New("a constant is named time")

// A ValueError reports values that do not suit their constant.
type ValueError struct{ error }

// Unwrap returns what the language said.
func (e ValueError) Unwrap() error { return e.error }

// A Plan says what an experiment asks.
type Plan struct {
	Input      *load.Input
	Properties []load.Property
	// Constants are in the user's order.
	Constants []sweep.Axis
	// Ticks, if set, are where a population starts.
	Ticks *sweep.Axis
	// Sharded gives records a place in a sweep even if there is only one point.
	Sharded bool
}

// An Experiment is every property at every point of a grid.
//
// The model's constants change slowest, so the points that share a compiled
// model follow each other. They form a batch, which one checker works through.
type Experiment struct {
	Input      *load.Input
	Properties []load.Property
	Grid       sweep.Grid

	batchSize int
	// constants are indexes into the grid's axes, in the user's order.
	constants []int
	timeAxis  int // or -1
	// place is the pattern for the records of a sweep, and nil outside one.
	place *report.Place
}

// New checks a plan against what the model declares.
func New(plan Plan) (*Experiment, error) {
	e := &Experiment{Input: plan.Input, Properties: plan.Properties}
	if err := e.arrange(plan.Constants, plan.Ticks); err != nil {
		return nil, err
	}
	if ranges := e.Grid.Ranges(); len(ranges) > 0 || plan.Sharded {
		e.place = &report.Place{ID: e.fingerprint(), Over: ranges, Total: e.Grid.Points * len(e.Properties)}
	}
	return e, nil
}

// arrange checks the values of the constants, and orders the axes into a grid.
func (e *Experiment) arrange(axes []sweep.Axis, ticks *sweep.Axis) (err error) {
	var outer, inner []sweep.Axis
	for _, axis := range axes {
		c, err := e.Input.Constant(axis.Name)
		// The first two values show the type of a range, and the last one its size.
		for _, i := range []int{0, min(1, axis.Len()-1), axis.Len() - 1} {
			if err == nil {
				err = c.Accepts(axis.Literal(i))
			}
		}
		switch {
		case err != nil:
			return ValueError{fmt.Errorf("%s: %w", axis, err)}
		case ticks != nil && axis.Name == ticks.Name:
			return ErrTimeConstant
		case c.InModel:
			outer = append(outer, axis)
		default:
			inner = append(inner, axis)
		}
	}
	e.timeAxis = -1
	if ticks != nil {
		e.timeAxis, inner = len(axes), append(inner, *ticks)
	}
	if e.Grid, err = sweep.NewGrid(slices.Concat(outer, inner)); err != nil {
		return err
	}
	batch, err := sweep.NewGrid(inner)
	e.batchSize = batch.Points
	for _, axis := range axes {
		e.constants = append(e.constants, slices.IndexFunc(e.Grid.Axes, func(a sweep.Axis) bool { return a.Name == axis.Name }))
	}
	return err
}

// fingerprint covers what decides the values of a sweep, and no limit: a point
// may be run again with more memory, and merged with the others.
func (e *Experiment) fingerprint() string {
	hash := new(e.Input.Digest)
	var blank report.Record
	e.Input.Describe(&blank)
	fmt.Fprintln(hash, blank.Semantics, blank.System, e.Grid.Axes)
	for _, p := range e.Properties {
		fmt.Fprintln(hash, p.Name, p.Text)
	}
	return fmt.Sprintf("%016x", hash.Sum64())
}

// A task is one property at one point, both counted from 0.
type task struct{ point, property int }

// Point returns the values at the point with the given number.
func (e *Experiment) Point(number int) load.Point {
	var at load.Point
	indexes := e.Grid.At(number)
	for _, i := range e.constants {
		axis := e.Grid.Axes[i]
		at.Literals = append(at.Literals, report.Field{Name: axis.Name, Text: axis.Literal(indexes[i])})
	}
	if e.timeAxis >= 0 {
		at.Tick, _ = strconv.Atoi(e.Grid.Axes[e.timeAxis].Value(indexes[e.timeAxis])) // ticks are whole numbers
	}
	return at
}

// record says what a task asks.
func (e *Experiment) record(t task) *report.Record {
	r := &report.Record{}
	if t.property < len(e.Properties) {
		r.Name, r.Property = e.Properties[t.property].Name, e.Properties[t.property].Text
	}
	e.Input.Describe(r)
	indexes := e.Grid.At(t.point)
	for _, i := range e.constants {
		axis := e.Grid.Axes[i]
		r.Constants = append(r.Constants, report.Field{Name: axis.Name, Text: axis.Value(indexes[i])})
	}
	if e.timeAxis >= 0 {
		r.Time = new(e.Point(t.point).Tick)
	}
	if e.place != nil {
		r.Sweep = new(*e.place)
		r.Sweep.Index = t.point*len(e.Properties) + t.property + 1
	}
	return r
}

// Record says which settings the point with the given number has.
func (e *Experiment) Record(point int) *report.Record { return e.record(task{point: point}) }

// Headings are records that only say what each property is.
func (e *Experiment) Headings() []*report.Record {
	records := make([]*report.Record, len(e.Properties))
	for i := range records {
		records[i] = e.record(task{0, i})
	}
	return records
}
