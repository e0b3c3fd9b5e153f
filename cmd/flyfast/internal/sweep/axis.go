// Package sweep turns ranges of constants into numbered points, and shares
// the points out among shards.
package sweep

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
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

// ErrSyntax marks a list that is not of the form NAME=VALUE,...
var ErrSyntax = errors.New("want NAME=VALUE or NAME=LOW:STEP:HIGH")

// Parse reads lists such as "N=3:2:11,p=0.5" into one axis per name.
func Parse(lists ...string) ([]Axis, error) {
	var axes []Axis
	seen := map[string]bool{}
	for _, list := range lists {
		for _, item := range splitItems(list) {
			item = strings.TrimSpace(item)
			if item == "" {
				continue
			}
			name, spec, _ := strings.Cut(item, "=")
			name, spec = strings.TrimSpace(name), strings.TrimSpace(spec)
			if name == "" || spec == "" {
				if len(axes) > 0 && item[0] >= '0' && item[0] <= '9' {
					return nil, fmt.Errorf("%s: %w; commas separate constants, so write a decimal point, as in p=0.5", list, ErrSyntax)
				}
				return nil, fmt.Errorf("%s: %w", item, ErrSyntax)
			}
			if seen[name] {
				return nil, fmt.Errorf("%s is given twice", name)
			}
			seen[name] = true
			axis, err := NewAxis(name, spec)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", item, err)
			}
			axes = append(axes, axis)
		}
	}
	return axes, nil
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
		if numbers[i] = exact(part); numbers[i] == nil {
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

// exact reads a decimal or a fraction of two, or returns nil.
func exact(text string) *big.Rat {
	if top, bottom, ok := strings.Cut(text, "/"); ok {
		a, b := decimal(top), decimal(bottom)
		if a == nil || b == nil || b.Sign() == 0 {
			return nil
		}
		return a.Quo(a, b)
	}
	return decimal(text)
}

func decimal(text string) *big.Rat {
	text = strings.TrimSpace(text)
	// ParseFloat keeps exponents that would take gigabytes away from big.Rat.
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.Trim(text, "0123456789+-.eE") != "" {
		return nil
	}
	if x == 0 {
		return new(big.Rat)
	}
	r, _ := new(big.Rat).SetString(text)
	return r
}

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

// plainest writes a decimal, which is exact unless it would never end.
func plainest(x *big.Rat) string {
	if x.IsInt() && x.Num().IsInt64() {
		return x.Num().String()
	}
	f, _ := x.Float64()
	short := strconv.FormatFloat(f, 'g', -1, 64)
	digits, finite := x.FloatPrec()
	if written := decimal(short); finite && (written == nil || written.Cmp(x) != 0) {
		return x.FloatString(digits)
	}
	return short
}
