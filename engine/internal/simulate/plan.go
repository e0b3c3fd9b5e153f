package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/simulate/confidence"
)

// The defaults.
const (
	defaultWidth = 0.001
	// defaultLength cuts off the paths of a formula without a bound, and
	// timedLength those that jump ever faster as they near one.
	defaultLength = 100_000
	timedLength   = 100_000_000
)

// anytimeShare is the part of the risk that pays for the right to stop at any
// moment. The rest goes to one look at a number of paths that was fixed beforehand.
const anytimeShare = 0.1

// A Plan is all that decides an estimate, beside the model and the formula.
// Shards store it: add keys, and never change one.
type Plan struct {
	Scale     Scale      `json:"scale"`
	Threshold *Threshold `json:"threshold,omitempty"`
	// Width is half the width that is wanted, or 0 for the default.
	Width float64 `json:"width,omitempty"`
	// Risk is the chance that the interval misses.
	Risk float64 `json:"risk"`
	// Samples is the number of paths, or 0 for as many as the width needs.
	Samples int64 `json:"samples"`
	// Length is where a path is cut off, or 0 for the default.
	Length int    `json:"length,omitempty"`
	Seed   uint64 `json:"seed"`
}

// Validate finds settings that are out of range.
func (p *Plan) Validate() error {
	switch {
	case !(p.Width >= 0 && p.Width <= math.MaxFloat64):
		return errors.New("the width of an interval must be positive and finite")
	case !(p.Risk > 0 && p.Risk < 1):
		return errors.New("the chance of error must lie between 0 and 1")
	case p.Samples < 0 || p.Length < 0:
		return errors.New("the number and the length of paths cannot be negative")
	}
	return nil
}

func (p *Plan) longest(q *Question) int {
	switch {
	case p.Length > 0:
		return p.Length
	case q.timed && q.to < math.Inf(1):
		return timedLength
	case q.timed && q.from > 0:
		return timedLength / 100
	case q.last >= 0:
		return math.MaxInt
	}
	return q.first + min(defaultLength, math.MaxInt-q.first)
}

func (p *Plan) fullWidth() float64 { return 2 * cmp.Or(p.Width, defaultWidth) }

// patience is the most paths of a run. If no width was asked for, it is twice what
// Hoeffding's inequality needs for any probability. Without such an end a large
// reward would take for ever, for digits that nobody wanted.
func (p *Plan) patience() int64 {
	if p.Width > 0 {
		return math.MaxInt64 / 32
	}
	return int64(math.Log(2/p.Risk) / (defaultWidth * defaultWidth))
}

// readFixed reads the paths of a run of Samples paths, which may have been stopped.
func (p *Plan) readFixed(t Tally, complete bool) reading {
	r := p.Scale.read(t, confidence.Anytime, p.Risk*anytimeShare)
	if complete {
		return r.narrowed(p.Scale.read(t, confidence.Fixed, p.Risk*(1-anytimeShare)))
	}
	return r
}

// An Outcome is an estimate.
type Outcome struct {
	Tally    Tally
	Value    float64
	Interval interval.Interval
	// Sure encloses the value whatever the luck.
	Sure interval.Interval
	// Approximate says that the interval rests on a guess at the range of the reward.
	Approximate bool
	// Complete is false if a limit stopped the run. Value and Interval then mean
	// something only if the tally has a path.
	Complete bool
	Warnings []string
}

// outcome reports a reading of the value.
func (p *Plan) outcome(t Tally, r reading, complete bool) Outcome {
	o := Outcome{Tally: t, Value: r.point(), Interval: r.interval(), Sure: p.Scale.Range(), Complete: complete}
	if t.endless() {
		// The path that showed it has a positive probability. But one infinity may cancel another.
		if o.Interval.IsPoint() && !math.IsInf(o.Sure.Lo, 0) != !math.IsInf(o.Sure.Hi, 0) {
			o.Sure = o.Interval
		}
		return o
	}
	o.Approximate = !p.Scale.rigorous()
	if o.Approximate {
		o.Warnings = append(o.Warnings, "the reward of a path has no known bound, so the interval is approximate: "+
			"it assumes that no rare path earns far more than those that were seen")
	}
	wide := o.Interval.Width() > p.fullWidth()
	switch {
	case t.Cut > 0:
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s of %s paths were cut off, which widens the interval; allow longer ones (-simpathlen)",
			humanize.Comma(t.Cut), humanize.Comma(t.Paths)))
	case !wide || !complete || p.Threshold != nil:
	case p.Samples == 0:
		o.Warnings = append(o.Warnings, fmt.Sprintf("the default width of %g needs more than %s paths; ask for a width (-simwidth) to go on until it is met",
			defaultWidth, humanize.Comma(t.Paths)))
	case p.Width > 0 && t.Paths == p.Samples:
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s paths are too few for the width of %g", humanize.Comma(t.Paths), p.Width))
	}
	return o
}

func (o Outcome) within(sure interval.Interval) Outcome {
	o.Sure = o.Sure.Clamp(sure)
	return o
}
