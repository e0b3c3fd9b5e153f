package interval

import (
	"math"
	"testing"
)

var (
	inf     = math.Inf(1)
	samples = []float64{-inf, -1e300, -3, -2, -1, -0.5, -1e-300, 0, 1e-300, 0.5, 1, 2, 3, 1e300, inf}
)

// spans calls visit with every interval between two samples, and the samples in it.
func spans(samples []float64, visit func(Interval, []float64)) {
	for i, lo := range samples {
		for j, hi := range samples[i:] {
			visit(Interval{lo, hi}, samples[i:i+j+1])
		}
	}
}

func TestArithmeticEnclosesEveryResult(t *testing.T) {
	for _, c := range []struct {
		name        string
		enclose     func(a, b Interval) Interval
		compute     func(x, y float64) float64
		left, right []float64
	}{
		{"Add", Add, func(x, y float64) float64 { return x + y }, samples, samples},
		{"Sub", Sub, func(x, y float64) float64 { return x - y }, samples, samples},
		{"Mul", Mul, func(x, y float64) float64 { return x * y }, samples, samples},
		{"Div", Div, func(x, y float64) float64 { return x / y }, samples, samples},
		{"Min", Min, math.Min, samples, samples},
		{"Max", Max, math.Max, samples, samples},
		{"Pow", Pow, math.Pow, samples, samples},
		{"Log", Log, func(x, y float64) float64 { return math.Log(x) / math.Log(y) }, samples, samples},
		{"Mod", Mod, func(x, y float64) float64 { return math.Mod(math.Mod(x, y)+y, y) }, []float64{-7, -3, 0, 2, 9}, []float64{1, 2, 3, 5}},
	} {
		faults := 0
		spans(c.left, func(a Interval, xs []float64) {
			spans(c.right, func(b Interval, ys []float64) {
				got := c.enclose(a, b)
				for _, x := range xs {
					for _, y := range ys {
						want, points := c.compute(x, y), a.IsPoint() && b.IsPoint()
						narrow := got.IsPoint() || got.Width() <= 1e-11*got.Least()+1e-322 || got.Least() >= math.MaxFloat64/2
						if !math.IsNaN(want) && !got.Widen(1e-15).Contains(want) || points && (!narrow || got.IsNaN() != math.IsNaN(want)) {
							if faults++; faults <= 4 {
								t.Errorf("%s(%v, %v) = %v, but %g and %g give %g", c.name, a, b, got, x, y, want)
							}
						}
					}
				}
			})
		})
	}
}

func TestMeasures(t *testing.T) {
	for _, c := range []struct {
		v                  Interval
		width, least, most float64
	}{{Interval{-3, -1}, 2, 1, 3}, {Interval{-1, 2}, 3, 0, 2}, {Interval{2, inf}, inf, 2, inf}, {Point(inf), 0, inf, inf}} {
		if c.v.Width() != c.width || c.v.Least() != c.least || c.v.Most() != c.most {
			t.Errorf("%+v: got %g, %g, %g", c, c.v.Width(), c.v.Least(), c.v.Most())
		}
	}
	for i, c := range [][2]Interval{
		{Meet(Interval{0, 2}, Interval{1, 3}), {1, 2}},
		{Meet(Interval{0, 1}, Interval{2, 3}), {2, 3}},
		{Hull(Interval{0, 1}, Interval{2, 3}), {0, 3}},
		{All.Scale(0), {}},
		{Interval{-1, 0.5}.Clamp(Unit), {0, 0.5}},
		{Point(1.5).Clamp(Unit), True},
		{Interval{-4, 2}.Widen(0.5), {-6, 3}},
		{Point(-inf).Widen(0.5), Point(-inf)},
		{Interval{2, inf}.Widen(0.5), {1, inf}},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func TestGoalMet(t *testing.T) {
	rounding := 1e-12
	relative, absolute := Precision{Epsilon: 0.01}, Precision{Epsilon: 0.01, Absolute: true}
	threshold := Precision{Epsilon: 0.01, Decides: true, Threshold: 0.5, Rounding: &rounding}
	for _, c := range []struct {
		precision Precision
		v         Interval
		want      bool
	}{
		{relative, Interval{100, 100.9}, true},
		{relative, Interval{-100.9, -100}, true},
		{relative, Interval{0, 1e-300}, false},
		{relative, Point(0), true},
		{relative, Point(inf), true},
		{relative, Interval{1e308, inf}, false},
		{Precision{Epsilon: 0.01, Offset: Point(1)}, Interval{0, 0.005}, true},
		{absolute, Interval{0, 0.009}, true},
		{absolute, Interval{100, 100.9}, false},
		{threshold, Interval{0.6, inf}, true},
		{threshold, Interval{0.4999, 0.5001}, false},
		{threshold, Interval{0.5 + 1e-14, 1}, false},
		{threshold, Interval{0.5 - 1e-14, 0.5 + 1e-14}, true},
	} {
		if got := c.precision.Met(c.v); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
