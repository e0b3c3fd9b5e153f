package eval

import "github.com/flyfast-mc/flyfast/engine/internal/interval"

// An Outcome is the value of a formula.
type Outcome struct {
	Status Status
	// Reason says why the status is Imprecise.
	Reason string
	Truth  bool
	// Values holds one enclosure, or those of the two ends of a range.
	Values []interval.Interval
	// Compared, if not nil, encloses the number that a truth compares with its threshold.
	Compared *interval.Interval
}

// A Printer receives the value of a print or printall filter in one state.
type Printer func(state []uint64, value Outcome)
