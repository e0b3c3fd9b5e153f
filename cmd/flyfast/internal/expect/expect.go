// Package expect compares results with PRISM's RESULT comments.
package expect

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// tolerance admits expected values that were written with about six digits.
const tolerance = 1e-5

// An Evaluator gives the value of an expression over the constants.
type Evaluator func(expression string) (report.Value, error)

// Check compares r with the first RESULT among the comments whose constants match.
func Check(r *report.Record, comments []string, evaluate Evaluator) *report.Test {
	c := checker{r, evaluate}
	expected, err := c.find(comments)
	if err != nil {
		return &report.Test{Outcome: report.Fail, Reason: err.Error()}
	}
	test := &report.Test{Outcome: report.Pass, Expected: expected}
	switch err := c.compare(expected); {
	case errors.Is(err, errUnknown), errors.Is(err, errUnfinished):
		test.Outcome, test.Reason = report.Skip, err.Error()
	case err != nil:
		test.Outcome, test.Reason = report.Fail, err.Error()
	}
	return test
}

var (
	errUnknown    = errors.New("no value is expected")
	errUnfinished = errors.New("the result is unfinished")
)

type checker struct {
	record   *report.Record
	evaluate Evaluator
}

func (c checker) find(comments []string) (string, error) {
	failure := errors.New("there is no RESULT comment directly above the property")
	for _, comment := range comments {
		rest, ok := strings.CutPrefix(comment, "RESULT")
		condition, value, hasColon := strings.Cut(rest, ":")
		condition = strings.TrimSpace(condition)
		if !ok || !hasColon || condition != "" && condition[0] != '(' {
			continue
		}
		matches, err := c.matches(strings.TrimSuffix(strings.TrimPrefix(condition, "("), ")"))
		words := strings.Fields(value)
		switch {
		case err != nil:
			return "", err
		case !matches:
			failure = errors.New("no RESULT comment matches the constants")
		case len(words) == 0:
			return "", errors.New("the RESULT comment has no value")
		case words[0][0] == '[' && strings.Contains(value, "]"):
			return strings.Join(strings.Fields(value[:strings.Index(value, "]")+1]), ""), nil
		default:
			return words[0], nil
		}
	}
	return "", failure
}

func (c checker) matches(condition string) (bool, error) {
	if condition == "" {
		return true, nil
	}
	for item := range strings.SplitSeq(condition, ",") {
		name, text, _ := strings.Cut(item, "=")
		want, err := c.value(text)
		if err != nil {
			return false, err
		}
		name = strings.TrimSpace(name)
		if given := c.record.Settings().Get(name); given != "" {
			name = given // known even if the model did not compile
		}
		have, err := c.value(name)
		const rounding = 1e-12
		if err != nil || have.Kind != want.Kind || have.Holds != want.Holds || !near(have.Number, want.Number, rounding) {
			return false, nil
		}
	}
	return true, nil
}

// value reads literals itself: they may be fractions far too long for a model.
func (c checker) value(text string) (report.Value, error) {
	text = strings.TrimPrefix(strings.TrimSpace(text), "~")
	if text == "true" || text == "false" {
		return report.Value{Kind: engine.Truth, Holds: text == "true"}, nil
	}
	if x, ok := number(text); ok {
		return report.Value{Number: x}, nil
	}
	v, err := c.evaluate(text)
	if err != nil {
		return v, fmt.Errorf("cannot read %q: %w", text, err)
	}
	return v, nil
}

func number(text string) (float64, bool) {
	if top, bottom, ok := strings.Cut(text, "/"); ok {
		a, okA := new(big.Int).SetString(top, 10)
		b, okB := new(big.Int).SetString(bottom, 10)
		if !okA || !okB || b.Sign() == 0 {
			return 0, false
		}
		x, _ := new(big.Rat).SetFrac(a, b).Float64()
		return x, true
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

func near(a, b, tolerance float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || !math.IsInf(b, 0) && math.Abs(a-b) <= tolerance*math.Abs(b)
}

func (c checker) compare(expected string) error {
	r := c.record
	words, wantsError := strings.CutPrefix(expected, "Error")
	switch {
	case expected == "?":
		return errUnknown
	case wantsError && (words == "" || words[0] == ':'):
		return c.compareError(strings.TrimPrefix(words, ":"))
	case r.Status == report.Failed:
		return errors.New("got an error")
	}
	low, high, err := c.interval(expected)
	if err != nil {
		return err
	}
	differs := errors.New("got " + r.Shown())
	bounds, bounded := r.Bounds()
	if interval, ok := r.Estimated(); ok && r.Simulated && r.Value != nil {
		bounds = interval
	}
	within := func(x float64) bool {
		return low.Number <= x && x <= high.Number || near(x, low.Number, tolerance) || near(x, high.Number, tolerance)
	}
	meets := func(b engine.Bounds) bool {
		return bounded && (within(b.Lower) || within(b.Upper) || b.Lower <= low.Number && high.Number <= b.Upper)
	}
	switch v := r.Value; {
	case v == nil && bounded && !r.Undecided && !meets(bounds):
		return errors.New("it lies outside the bounds " + report.Interval(bounds))
	case v == nil:
		return errUnfinished
	case (v.Kind == engine.Truth) != (low.Kind == engine.Truth):
	case v.Kind == engine.Range:
		if ofMin, ofMax := v.Ends(bounds); meets(ofMin) && meets(ofMax) {
			return nil
		}
	case v.Kind == engine.Truth && v.Holds == low.Holds,
		v.Kind == engine.Number && (within(v.Number) || meets(bounds)):
		return nil
	}
	return differs
}

// interval reads "[low,high]", or one value as both ends.
func (c checker) interval(text string) (low, high report.Value, err error) {
	first, second := text, text
	if inner, ok := strings.CutPrefix(text, "["); ok {
		first, second, _ = strings.Cut(strings.TrimSuffix(inner, "]"), ",")
	}
	if low, err = c.value(first); err == nil {
		high, err = c.value(second)
	}
	return low, high, err
}

func (c checker) compareError(words string) error {
	switch c.record.Status {
	case report.Failed:
	case engine.Done:
		return errors.New("got " + c.record.Shown())
	default:
		return errUnfinished
	}
	for word := range strings.SplitSeq(words, ",") {
		if !strings.Contains(strings.ToLower(c.record.Error), strings.ToLower(word)) {
			return fmt.Errorf("the error does not mention %q", word)
		}
	}
	return nil
}
