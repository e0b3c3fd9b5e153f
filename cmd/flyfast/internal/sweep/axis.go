// Package sweep turns ranges of constants into numbered points, and shares
// the points out among shards.
package sweep

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
)

// MaxPoints is the most points that a sweep may have.
const MaxPoints = 1_000_000

// An Axis is one constant with its value or its range of values.
type Axis struct {
	Name string
	// Spec is what the user wrote, such as "3", "1/4", "0.1:0.1:0.9" or "[1,2,5]".
	Spec string
	// Exact fractions make the third value of 0.1:0.1:0.9 be 0.3, not 0.30000000000000004.
	low, step *big.Rat
	count     int
	// listed holds the values of a list, each as an axis of its own.
	listed []Axis
	// uneven says that the range has no step, and that steps of 1 miss its end.
	uneven bool
}

// NewAxis reads a value, a list, LOW:HIGH or LOW:STEP:HIGH. Whether a value
// suits its constant is for the model's language to say.
func NewAxis(name, spec string) (Axis, error) {
	if strings.HasPrefix(spec, "[") {
		return newList(name, spec)
	}
	axis := Axis{Name: name, Spec: spec, count: 1}
	parts := strings.Split(spec, ":")
	if len(parts) == 1 {
		return axis, nil
	}
	if len(parts) > 3 {
		return axis, errors.New("a range is LOW:HIGH or LOW:STEP:HIGH")
	}
	numbers, whole := make([]*big.Rat, len(parts)), true
	for i, part := range parts {
		numbers[i] = exact(part)
		if numbers[i] == nil {
			return axis, fmt.Errorf("a range is made of numbers, and %q is not one", part)
		}
		whole = whole && numbers[i].IsInt()
	}
	axis.low, axis.step = numbers[0], big.NewRat(1, 1)
	span := new(big.Rat).Sub(numbers[len(parts)-1], axis.low)
	if span.Sign() < 0 {
		return axis, errors.New("the range ends below its start; the order is LOW:STEP:HIGH")
	}
	axis.uneven = len(parts) == 2 && !span.IsInt()
	if len(parts) == 3 {
		axis.step = numbers[1]
		if axis.step.Sign() <= 0 {
			return axis, errors.New("the step must be positive")
		}
		if axis.step.Cmp(span) > 0 {
			return axis, errors.New("the step is larger than the range; the order is LOW:STEP:HIGH")
		}
	}
	steps := span.Quo(span, axis.step)
	if !whole {
		steps.Add(steps, big.NewRat(1, 1000)) // 0:0.33334:1 is meant to reach its end
	}
	if steps.Cmp(big.NewRat(MaxPoints, 1)) >= 0 {
		return axis, errTooMany
	}
	axis.count = int(new(big.Int).Quo(steps.Num(), steps.Denom()).Int64()) + 1
	return axis, nil
}

var errTooMany = fmt.Errorf("a sweep may have at most %d points; take larger steps or shorter ranges", MaxPoints)

// isRange reports whether the axis was written as a range or a list, even of one value.
func (a Axis) isRange() bool { return a.low != nil || a.listed != nil }

// Len is the number of values.
func (a Axis) Len() int { return a.count }

// String returns the axis as Parse reads it.
func (a Axis) String() string { return a.Name + "=" + a.Spec }

// MayLackStep reports whether the user has probably left out the step, as in 0.1:0.9.
func (a Axis) MayLackStep() bool { return a.uneven }

// Literal returns the value with index i for the model's language to read. It is
// exact: a decimal, or else a fraction.
func (a Axis) Literal(i int) string {
	if a.listed != nil {
		return a.listed[i].Spec
	}
	if !a.isRange() {
		return a.Spec
	}
	x := a.at(i)
	if _, finite := x.FloatPrec(); !finite {
		return x.String()
	}
	return plainest(x)
}

// Value is Literal with a number as a decimal: 0.25 for 1/4.
func (a Axis) Value(i int) string {
	if a.listed != nil {
		return a.listed[i].Value(0)
	}
	if a.isRange() {
		return plainest(a.at(i))
	}
	if x := exact(a.Spec); x != nil {
		return plainest(x)
	}
	return a.Spec
}

func (a Axis) at(i int) *big.Rat {
	x := big.NewRat(int64(i), 1)
	return x.Add(x.Mul(x, a.step), a.low)
}

// newList reads values in square brackets, such as [1,2,5].
func newList(name, spec string) (Axis, error) {
	inner, closed := strings.CutSuffix(spec[1:], "]")
	if !closed {
		return Axis{}, errors.New("the list has no closing ]")
	}
	axis, seen := Axis{Name: name, Spec: spec}, map[string]bool{}
	for text := range strings.SplitSeq(inner, ",") {
		value := Axis{Name: name, Spec: strings.TrimSpace(text), count: 1}
		if value.Spec != "true" && value.Spec != "false" && exact(value.Spec) == nil {
			return Axis{}, fmt.Errorf("a list is made of numbers or truths, and %q is not one", value.Spec)
		}
		// Results are told apart by their constants.
		if seen[value.Value(0)] {
			return Axis{}, fmt.Errorf("%s is listed twice", value.Value(0))
		}
		seen[value.Value(0)] = true
		axis.listed = append(axis.listed, value)
	}
	axis.count = len(axis.listed)
	return axis, nil
}
