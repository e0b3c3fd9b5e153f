package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

func (p *programs) flyfast(label string, q question, workers int, flags ...string) *contender {
	model, err := p.modelArgument(q)
	command := []string{p.bin, "-json", "-j", strconv.Itoa(workers), model}
	return &contender{
		series:  series{Label: label, Want: q.want},
		command: slices.Concat(command, q.arguments(), q.flags, flags),
		limit:   p.ownLimit,
		read:    readFlyFast,
		err:     err,
	}
}

func readFlyFast(r process.Result) (answer, error) {
	var result struct {
		Status, Error       string
		Value               json.RawMessage
		States, Transitions int64
		Choices, Samples    int64
	}
	if err := json.Unmarshal([]byte(r.Stdout), &result); err != nil {
		return answer{}, fmt.Errorf("want one result, got exit status %d: %s", r.Status, firstLine(cmp.Or(r.Stderr, r.Stdout)))
	}
	if result.Status != "done" || r.Status != 0 {
		return answer{}, fmt.Errorf("status %s, exit status %d: %s", result.Status, r.Status, firstLine(result.Error))
	}
	phases, err := readPhases(r.Stderr)
	return answer{
		Value: valueText(result.Value), States: result.States, Transitions: result.Transitions,
		Choices: result.Choices, Paths: result.Samples, Phases: phases,
	}, err
}

func valueText(value json.RawMessage) string { return strings.Trim(string(value), `"`) }

var phaseLine = regexp.MustCompile(`(?m)^\s*phase\s+(.+?)\s+(\d.*?)\s+\d+%$`)

// readPhases reads what -v prints.
func readPhases(log string) ([]phase, error) {
	var phases []phase
	for _, m := range phaseLine.FindAllStringSubmatch(log, -1) {
		elapsed, err := time.ParseDuration(strings.NewReplacer(" ", "", "min", "m").Replace(m[2]))
		if err != nil {
			return nil, fmt.Errorf("phase %s: %w", m[1], err)
		}
		phases = append(phases, phase{m[1], elapsed.Seconds()})
	}
	return phases, nil
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return line
}
