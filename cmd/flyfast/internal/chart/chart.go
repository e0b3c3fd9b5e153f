// Package chart draws curves as PNG, SVG or PDF.
//
// It draws on gonum/plot's canvases but lays out its own axes: importing that
// module's root package parses twelve fonts at the start of every run.
package chart

import (
	"errors"
	"math"
)

const (
	// MaxPoints is the most points that are worth drawing.
	MaxPoints = 1_000_000
	// PointBytes is the most memory that a point takes, even as a series of its own.
	PointBytes = 512
	// CanvasBytes is the memory that drawing takes besides.
	CanvasBytes = 10 << 20
)

// A Chart is a set of curves over one x axis.
type Chart struct {
	Title, XLabel, YLabel string
	// LogY makes the y axis logarithmic. Values up to 0 are then left out.
	LogY bool
	// Truths labels 0 and 1 on the y axis as false and true.
	Truths bool
	// Unmarked draws the curves without markers.
	Unmarked bool
	// BarLabel explains the bars in the legend.
	BarLabel string
	Series   []*Series
}

// A Series is one curve. Its points are in the order of X.
type Series struct {
	Label  string
	Points []Point
}

// A Point is a value, a bar from Low to High where there is no single one, or both for an estimate.
// What it lacks is NaN. A point without a value interrupts its curve.
type Point struct{ X, Y, Low, High float64 }

// Value returns a point on the curve.
func Value(x, y float64) Point { return Point{x, y, math.NaN(), math.NaN()} }

// barPoint returns a point that is known to lie from low to high. Either may be infinite.
func barPoint(x, low, high float64) Point { return Point{x, math.NaN(), low, high} }

func (p Point) isBar() bool { return !math.IsNaN(p.Low) && !math.IsNaN(p.High) }

// errEmpty reports a chart without a finite number.
var errEmpty = errors.New("there is no finite value to draw")

// axes returns scales that cover every point.
func (c *Chart) axes() (x, y axis, err error) {
	x, y = newAxis(false), newAxis(c.LogY)
	for _, s := range c.Series {
		for _, p := range s.Points {
			x.cover(p.X)
			y.cover(p.Y)
			y.cover(p.Low)
			y.cover(p.High)
		}
	}
	if x.low > x.high || y.low > y.high {
		return x, y, errEmpty
	}
	x.chooseStep(7)
	x.divide()
	if c.Truths {
		y.low, y.high, y.ticks = -0.1, 1.1, []tick{{0, "false"}, {1, "true"}}
	} else {
		y.widen(5)
		y.divide()
	}
	return x, y, nil
}
