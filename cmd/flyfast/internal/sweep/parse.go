package sweep

import (
	"errors"
	"fmt"
	"strings"
)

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
