package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/budget"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
	"github.com/flyfast-mc/flyfast/internal/scratch"
)

func parseWorkers(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return 0, errors.New("want a number of workers, from 1")
	}
	return n, nil
}

// parseMemory takes every unit as a power of 1024, which humanize.ParseBytes does not.
func parseMemory(text string) (int64, error) {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(text), "b"), "i")
	power := 0
	if number != "" {
		power = 1 + strings.IndexByte("kmgt", number[len(number)-1])
		if power > 0 {
			number = number[:len(number)-1]
		}
	}
	size, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	size = math.Ldexp(size, 10*power)
	switch {
	case err != nil || math.IsNaN(size) || size > 1<<60:
		return 0, errors.New("want a size such as 512M, 8G or 1.5GiB")
	case size < budget.Least && power == 0:
		return 0, fmt.Errorf("without a unit that is bytes; the least is %s", report.Size(budget.Least))
	case size < budget.Least:
		return 0, fmt.Errorf("the least is %s", report.Size(budget.Least))
	}
	return int64(size), nil
}

func parseDisk(dir string) (string, error) {
	if dir == "" {
		return "", errors.New("want a directory")
	}
	if err := scratch.Check(dir); err != nil {
		return "", fmt.Errorf("cannot make a file there: %w", err)
	}
	return dir, nil
}

func parseTimeout(text string) (time.Duration, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return 0, errors.New("want a positive time such as 90s, 10m or 2h, or seconds")
	}
	return d, nil
}

func parseEpsilon(text string) (float64, error) {
	e, err := strconv.ParseFloat(text, 64)
	if err != nil || !(e > 0) || math.IsInf(e, 0) {
		return 0, errors.New("want a positive number such as 1e-9")
	}
	return e, nil
}

// parseResultsPath takes PRISM's FILE:csv too, and none of its other layouts for part of a name.
func parseResultsPath(text string) (string, error) {
	colon := strings.LastIndexByte(text, ':')
	if colon <= 0 {
		return text, nil
	}
	options := strings.Split(text[colon+1:], ",")
	for _, layout := range []string{"matrix", "dataframe", "comment"} {
		if slices.Contains(options, layout) {
			return "", fmt.Errorf("FlyFast writes CSV with one row per result, and has no %s layout; name only the file", layout)
		}
	}
	return strings.TrimSuffix(text, ":csv"), nil
}

// parseOff reads "on" or "off", and reports whether it is the latter.
func parseOff(text string) (bool, error) {
	if text != "on" && text != "off" {
		return false, errors.New("it takes on or off")
	}
	return text == "off", nil
}

func parseTick(text string) (*int, error) {
	tick, err := strconv.ParseInt(text, 10, 32)
	if err != nil || tick < 0 {
		return nil, errors.New("a tick is a whole number from 0 to 2147483647")
	}
	return new(int(tick)), nil
}

func parseTicks(text string) (*sweep.Axis, error) {
	for part := range strings.SplitSeq(text, ":") {
		if _, err := parseTick(part); err != nil {
			return nil, err
		}
	}
	axis, err := sweep.NewAxis(report.TimeAxis, text)
	return &axis, err
}

func parseShard(text string) (sweep.Shard, error) { return sweep.ParseShard(text, os.Getenv) }
