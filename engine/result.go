package engine

import (
	"time"

	"github.com/flyfast-mc/flyfast/engine/internal/eval"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// A Status says whether a result is finished, or which limit stopped it.
type Status string

// The statuses. Running out of state numbers counts as OutOfMemory.
const (
	Done        Status = "done"
	OutOfMemory Status = "memory"
	TimedOut    Status = "timeout"
	Interrupted Status = "interrupted"
	// Imprecise is for a result that no limit stopped, and that is still not narrow enough: see Result.Reason.
	Imprecise Status = "imprecise"
)

// A Kind is the type of a result.
type Kind int

// The kinds of result.
const (
	Number Kind = iota // see Result.Value
	Truth              // see Result.Holds
	Range              // see Result.Min and Result.Max
)

// Bounds enclose a number, for the model as it is written. They are equal only if
// the number is known exactly. Either may be infinite.
type Bounds struct{ Lower, Upper float64 }

// A Result is the value of a formula in the initial state. With several initial
// states a truth must hold in all, and a number becomes a Range.
type Result struct {
	Status Status
	Kind   Kind
	// Value, Holds, Min and Max mean something only if Status is Done.
	Value    float64
	Holds    bool
	Min, Max float64
	// Bounds enclose a Number or the whole of a Range, finished or not. For a
	// Truth that is a threshold, they enclose the number compared with it.
	Bounds    Bounds
	HasBounds bool
	// Reason says why a result is Imprecise.
	Reason string
	// Estimate is set if random paths were run. If it is Simulated, Value and
	// Holds are estimates too. Bounds never are.
	Estimate *Estimate
	// Warnings are for the user, such as a value that counted as equal to its threshold.
	Warnings []string
	Stats    Stats
}

// An Estimate is what random paths say about a number, or about the one that a
// threshold compares.
type Estimate struct {
	// Simulated says that the result rests on the paths alone.
	Simulated bool
	// Samples counts the paths. If it is 0, only Seed and Shard mean anything.
	Samples int64
	// Cut counts the paths that were cut off, which widen the interval.
	Cut   int64
	Value float64
	// Interval is one of a kind that contains the number with a chance of at least Confidence.
	Interval   Bounds
	Confidence float64
	// Approximate takes that promise back: the reward of a path has no known
	// bound, so the interval rests on a guess at it.
	Approximate bool
	// Decided says that the whole interval lies on one side of a threshold, and Holds on which.
	Decided, Holds bool
	Seed           uint64
	// Shard is set if only a part of the paths was asked for.
	Shard *Shard
}

// Stats say what a result cost.
type Stats struct {
	// States and Transitions count what was stored for this result.
	States, Transitions int64
	// Choices counts those of the stored states of a decision process.
	Choices int64
	// Generated counts the states whose successors had to be computed; the
	// others were still there from an earlier result.
	Generated int64
	// PeakMemory is the most bytes that the checker held.
	PeakMemory int64
	// CacheHits and CacheMisses count look-ups of operators' results.
	CacheHits, CacheMisses int64
	Elapsed                time.Duration
	// Phases split Elapsed, in the order in which they first ran.
	Phases []Phase
	// Reductions lists the methods that applied. The counts above are of what they left.
	Reductions []Reduction
}

// A Reduction is a method that kept states out of memory.
type Reduction struct {
	// Method is one word, such as "slice" or "symmetry".
	Method string
	// Saved tells people what it found, and what that saved.
	Saved string
}

// A Phase is the time spent on one kind of work.
type Phase struct {
	Name    string
	Elapsed time.Duration
}

func boundsOf(v interval.Interval) Bounds { return Bounds{Lower: v.Lo, Upper: v.Hi} }

func resultOf(o eval.Outcome) Result {
	result := Result{Status: Status(o.Status), Reason: o.Reason}
	first, last := o.Values[0], o.Values[len(o.Values)-1]
	switch {
	case o.Truth:
		result.Kind, result.Holds = Truth, first == interval.True
		if o.Compared != nil {
			result.Bounds, result.HasBounds = boundsOf(*o.Compared), true
		}
		return result
	case len(o.Values) == 2:
		result.Kind, result.Min, result.Max = Range, valueOf(o.Status, first), valueOf(o.Status, last)
	default:
		result.Value = valueOf(o.Status, first)
	}
	result.Bounds, result.HasBounds = Bounds{Lower: first.Lo, Upper: last.Hi}, true
	return result
}

// valueOf is the one number to report for an enclosure.
func valueOf(status eval.Status, v interval.Interval) float64 {
	if status != eval.Done {
		return 0
	}
	return v.Representative()
}
