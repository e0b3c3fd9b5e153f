package report

import (
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/engine"
)

// A Number is a float64 that JSON can hold even if it is not finite.
type Number float64

// String gives every digit, or Infinity, -Infinity or NaN.
func (n Number) String() string { return format(float64(n), -1) }

// MarshalJSON writes a number that is not finite as a string.
func (n Number) MarshalJSON() ([]byte, error) {
	if !finite(float64(n)) {
		return strconv.AppendQuote(nil, n.String()), nil
	}
	return []byte(n.String()), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (n *Number) UnmarshalJSON(data []byte) error {
	x, err := strconv.ParseFloat(strings.Trim(string(data), `"`), 64)
	*n = Number(x)
	return err
}

// A Value is a finished result: a number, a truth or a range.
type Value struct {
	Kind             engine.Kind
	Holds            bool
	Number, Min, Max float64
}

// String gives every digit.
func (v Value) String() string {
	switch v.Kind {
	case engine.Truth:
		return strconv.FormatBool(v.Holds)
	case engine.Range:
		return "[" + Number(v.Min).String() + ", " + Number(v.Max).String() + "]"
	}
	return Number(v.Number).String()
}

// MarshalJSON writes a bool, a Number or a pair of them.
func (v Value) MarshalJSON() ([]byte, error) {
	switch v.Kind {
	case engine.Truth:
		return json.Marshal(v.Holds)
	case engine.Range:
		return json.Marshal([]Number{Number(v.Min), Number(v.Max)})
	}
	return Number(v.Number).MarshalJSON()
}

// UnmarshalJSON reads what MarshalJSON writes.
func (v *Value) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case 't', 'f':
		v.Kind = engine.Truth
		return json.Unmarshal(data, &v.Holds)
	case '[':
		var ends []Number
		if err := json.Unmarshal(data, &ends); err != nil || len(ends) != 2 {
			return errors.New("a range is two numbers")
		}
		v.Kind, v.Min, v.Max = engine.Range, float64(ends[0]), float64(ends[1])
		return nil
	}
	v.Kind = engine.Number
	return (*Number)(&v.Number).UnmarshalJSON(data)
}

// Ends returns the bounds of each end of a range, given those of the whole. Only
// the outer ones are known. An end lies midway, so the inner one mirrors them.
func (v Value) Ends(b engine.Bounds) (ofMin, ofMax engine.Bounds) {
	around := func(x, outer float64) engine.Bounds {
		if !finite(x) {
			return engine.Bounds{Lower: x, Upper: x}
		}
		slack := math.Abs(x - outer)
		return engine.Bounds{Lower: x - slack, Upper: x + slack}
	}
	return around(v.Min, b.Lower), around(v.Max, b.Upper)
}

// Shown writes a finished value for a person.
func (v Value) Shown(b engine.Bounds) string {
	switch v.Kind {
	case engine.Truth:
		return v.String()
	case engine.Range:
		ofMin, ofMax := v.Ends(b)
		least, greatest := Supported(v.Min, ofMin), Supported(v.Max, ofMax)
		if least == greatest {
			return least
		}
		return least + " to " + greatest
	}
	return Supported(v.Number, b)
}
