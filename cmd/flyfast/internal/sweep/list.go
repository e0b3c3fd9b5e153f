package sweep

import (
	"errors"
	"fmt"
	"strings"
)

// splitItems splits text at the commas that stand outside square brackets.
func splitItems(text string) (items []string) {
	start, inList := 0, false
	for i, c := range text {
		switch {
		case c == '[' || c == ']':
			inList = c == '['
		case c == ',' && !inList:
			items = append(items, text[start:i])
			start = i + 1
		}
	}
	return append(items, text[start:])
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
