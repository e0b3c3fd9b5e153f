package chart

import (
	"math"
	"strconv"
)

// An axis maps values to fractions of its length. On a logarithmic one, low,
// high and the ticks are powers of ten.
type axis struct {
	low, high float64
	log       bool
	whole     bool    // every value is a whole number, so every tick is
	step      float64 // between ticks
	ticks     []tick
}

type tick struct {
	at    float64
	label string
}

func newAxis(log bool) axis {
	return axis{low: math.Inf(1), high: math.Inf(-1), log: log, whole: true}
}

func (a *axis) transform(v float64) float64 {
	if a.log {
		return math.Log10(max(v, 0))
	}
	return v
}

// shows reports whether v has a place on the axis. The limit keeps differences finite.
func (a *axis) shows(v float64) bool { return math.Abs(a.transform(v)) < 1e300 }

func (a *axis) cover(v float64) {
	if a.shows(v) {
		t := a.transform(v)
		a.low, a.high = min(a.low, t), max(a.high, t)
		a.whole = a.log || a.whole && v == math.Trunc(v)
	}
}

// fraction places a transformed value, clamped to the axis.
func (a *axis) fraction(t float64) float64 { return min(max((t-a.low)/(a.high-a.low), 0), 1) }

// chooseStep takes 1, 2 or 5 times a power of ten that cuts the axis into about n parts.
func (a *axis) chooseStep(n int) {
	// A flat curve gets room, and its rounding noise is not magnified.
	if size := max(math.Abs(a.low), math.Abs(a.high)); a.high-a.low <= max(size*1e-5, 1e-300) {
		room := size / 10
		if size < 1e-290 || a.whole {
			room = max(room, 1)
		}
		a.low, a.high = a.low-room, a.high+room
	}
	rough := (a.high - a.low) / float64(n)
	step := math.Pow10(int(math.Floor(math.Log10(rough))))
	switch ratio := rough / step; {
	case ratio > 7:
		step *= 10
	case ratio > 3:
		step *= 5
	case ratio > 1.4:
		step *= 2
	}
	a.step = step
	if a.whole {
		a.step = max(step, 1)
	}
}

// slack is the share of a step that counts as rounding noise.
const slack = 1e-4

// widen chooses a step, and moves the ends outwards to multiples of it.
func (a *axis) widen(n int) {
	a.chooseStep(n)
	a.low, a.high = math.Floor(a.low/a.step+slack)*a.step, math.Ceil(a.high/a.step-slack)*a.step
}

// divide places the ticks.
func (a *axis) divide() {
	for i := math.Ceil(a.low/a.step - slack); i <= a.high/a.step+slack; i++ {
		a.ticks = append(a.ticks, tick{i * a.step, a.label(i * a.step)})
	}
}

func (a *axis) label(t float64) string {
	size := max(math.Abs(a.low), math.Abs(a.high))
	switch {
	case a.log && size <= 3:
		return strconv.FormatFloat(math.Pow10(int(t)), 'f', -1, 64)
	case a.log && t == 0:
		return "1"
	case a.log:
		return "1e" + strconv.Itoa(int(t))
	case t == 0:
		return "0"
	case size >= 1e7 || size < 1e-3:
		return strconv.FormatFloat(t, 'g', 8, 64)
	}
	decimals := max(0, -int(math.Floor(math.Log10(a.step)+slack)))
	return strconv.FormatFloat(t, 'f', decimals, 64)
}
