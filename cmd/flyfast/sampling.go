package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
	"github.com/flyfast-mc/flyfast/engine"
)

// A simulation is what the command line says about random paths.
type simulation struct {
	sim, estimate bool
	sampling      engine.Sampling
	path          *pathRequest
}

// A pathRequest is the value of -simpath.
type pathRequest struct {
	engine.PathOptions
	// variables are those to show, or nil for all.
	variables     []string
	untilDeadlock bool
}

// longestDeadlockPath is where -simpath deadlock gives up, unless -simpathlen says otherwise.
const longestDeadlockPath = 10_000

func (s *simulation) simulationFlags() []option {
	const exploring = "witness exportstates exportdot exportstrat"
	return []option{
		{name: "sim", help: "estimate from random paths, and store no states",
			excludes: "from trajectory estimate " + exploring, set: toggle(&s.sim)},
		{name: "estimate", help: "add an estimate to a result that a limit stops",
			excludes: "from trajectory", set: toggle(&s.estimate)},
		{name: "simwidth", value: "W", help: "half the width of the interval (default: 0.001)",
			aliases: "simapprox", set: into(&s.sampling.Width, parseWidth)},
		{name: "simconf", value: "A", help: "the chance that the interval misses (default: 0.01)",
			set: into(&s.sampling.Risk, parseRisk)},
		{name: "simsamples", value: "N", help: "a fixed number of paths",
			set: into(&s.sampling.Samples, parseCount[int64])},
		{name: "simpathlen", value: "N", help: "where a path is cut off (default: 100000 steps)",
			set: into(&s.sampling.PathLength, parseCount[int])},
		{name: "simmethod", value: "NAME", set: checkMethod},
		{name: "seed", value: "S", help: "decides the paths (default: random, and reported)",
			set: into(&s.sampling.Seed, parseSeed)},
		{name: "simpath", value: "END", help: "print one random path: N steps, time=T or deadlock",
			choices: []string{"deadlock"}, excludes: "from trajectory sim estimate pf prop test shard " + exploring, set: into(&s.path, parsePath)},
	}
}

// settle checks the flags against each other and fills in the defaults. It returns
// the arguments that remain.
func (s *simulation) settle(given map[string]bool, args []string) ([]string, error) {
	for _, flag := range []string{"simwidth", "simconf", "simsamples", "simmethod", "simpathlen", "seed"} {
		suitsPath := flag == "simpathlen" || flag == "seed"
		if given[flag] && !s.sim && !s.estimate && (s.path == nil || !suitsPath) {
			return nil, fmt.Errorf("-%s needs -sim or -estimate", flag)
		}
	}
	if !given["seed"] {
		s.sampling.Seed = uint64(rand.Int32()) // short enough to type, and for any reader of JSON
	}
	if s.path == nil {
		return args, nil
	}
	s.path.Seed = s.sampling.Seed
	switch p, length := s.path, s.sampling.PathLength; {
	case length > 0 && (p.Steps == nil || length < *p.Steps):
		p.Steps = &length
	case p.Steps == nil && p.Time == nil:
		p.Steps = new(longestDeadlockPath)
	}
	// In PRISM a file for the path follows.
	if last := len(args) - 1; last > 0 && args[last] != "-" && !load.Exists(args[last]) {
		if args[last] != "stdout" {
			return nil, fmt.Errorf("%s is no file; to save the path, use -exportresults %[1]s", args[last])
		}
		args = args[:last]
	}
	return args, nil
}

// splitPaths makes a shard one of the paths, and not of the points, if a simulation has only one.
func (s *simulation) splitPaths(shard *sweep.Shard, given map[string]bool, points int) error {
	switch {
	case !s.sim || !given["shard"] || points > 1:
		return nil
	case !given["seed"] || !given["simsamples"]:
		return exit.Usagef("-sim -shard splits the paths of one estimate, so all shards need the same -seed and -simsamples")
	case s.sampling.Samples < int64(shard.N):
		return exit.Usagef("-simsamples %d is too few for %d shards", s.sampling.Samples, shard.N)
	}
	s.sampling.Shard, s.sampling.Shards, *shard = shard.K, shard.N, sweep.Whole
	return nil
}

// announce marks the headings, so that a table or a CSV file makes room for estimates.
func (s *simulation) announce(headings []*report.Record) []*report.Record {
	for _, r := range headings {
		if s.sim || s.estimate {
			r.Sampled = report.Sampled{Simulated: s.sim, Seed: &s.sampling.Seed, Confidence: 1 - cmp.Or(s.sampling.Risk, engine.DefaultRisk)}
		}
	}
	return headings
}

func parseWidth(text string) (float64, error) {
	w, err := strconv.ParseFloat(text, 64)
	if err != nil || !(w > 0) || math.IsInf(w, 0) {
		return 0, errors.New("want a positive number, such as 0.001 for an interval 0.002 wide")
	}
	return w, nil
}

func parseRisk(text string) (float64, error) {
	a, err := strconv.ParseFloat(text, 64)
	if err != nil || !(a > 0 && a < 1) {
		return 0, errors.New("want the chance of error, between 0 and 1, such as 0.01 for 99% confidence")
	}
	return a, nil
}

// parseCount takes 1e6 too.
func parseCount[T int | int64](text string) (T, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(x >= 1 && x <= 1e15) || x != math.Trunc(x) {
		return 0, errors.New("want a whole number from 1 to 1e15")
	}
	return T(x), nil
}

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("want a whole number from 0 to 2^64-1")
	}
	return seed, nil
}

// checkMethod lets PRISM's command lines run. One method does the work of all of these.
func checkMethod(text string) error {
	if !slices.Contains([]string{"ci", "aci", "apmc", "sprt"}, text) {
		return errors.New("want ci, aci, apmc or sprt, which all give the same intervals here")
	}
	return nil
}

func parsePath(text string) (*pathRequest, error) {
	p := &pathRequest{}
	end, rest, _ := strings.Cut(text, ",")
	if rest != "" {
		list, ok := strings.CutPrefix(strings.ReplaceAll(rest, " ", ""), "vars=")
		if !ok || strings.Contains(list, "=") {
			return nil, errors.New("the only option is vars=(x,y); -exportresults writes the path as CSV")
		}
		if strings.HasPrefix(list, "(") {
			list = strings.TrimSuffix(list[1:], ")")
		}
		p.variables = strings.Split(list, ",")
	}
	number, timed := strings.CutPrefix(end, "time=")
	x, err := strconv.ParseFloat(number, 64)
	switch {
	case end == "deadlock":
		p.untilDeadlock = true
	case err != nil || !(x >= 0) || math.IsInf(x, 0) || !timed && (x != math.Trunc(x) || x > 1e15):
		return nil, errors.New("want a number of steps, time=T or deadlock")
	case timed:
		p.Time = &x
	default:
		p.Steps = new(int(x))
	}
	return p, nil
}
