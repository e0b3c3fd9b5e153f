package main

import (
	"fmt"
	"strconv"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

func yardstickSuite(s *study) {
	t := s.table("Against the yardstick",
		"The yardstick is a program that computes only *first*, on one thread, and knows the number of states in advance. FlyFast has `-j 2`.",
		"Case", "States", "Time", "Memory", "Yardstick", "Its time", "Its memory", "Time ratio", "Memory ratio")
	lesser, greater := sized(s, 13, 5), sized(s, 15, 7)
	for _, c := range []struct {
		question
		philosophers int
		time, memory float64 // the ratios allowed, or 0
	}{
		{first(lesser), lesser, 1.3, 1.5},
		{first(greater), greater, 1.3, 1.5},
		{worm("exact", sized(s, 20, 3)), lesser, 5, 0},
	} {
		r := s.record("yardstick", c.name, func() ([]*series, error) {
			return s.inTurns(s.flyfast("FlyFast", c.question, 2), yardstickOn(s, c.philosophers))
		})
		if r == nil {
			continue
		}
		ours, theirs := r.Series[0], r.find("", "yardstick")
		time, memory := ours.seconds()/theirs.seconds(), ours.peak()/theirs.peak()
		against := first(c.philosophers).name
		t.row(s.title(r), count(ours.states()), timeCell(ours), memoryCell(ours),
			against, timeCell(theirs), memoryCell(theirs), ratio(time), ratio(memory))
		s.atMost(r, "time against the yardstick's on "+against, time, c.time, ratio)
		if c.memory > 0 {
			s.atMost(r, "memory against the yardstick's", memory, c.memory, ratio)
		}
	}
	meanFieldTable(s)
}

func yardstickOn(s *study, philosophers int) *contender {
	c := &contender{
		series:  series{Label: "yardstick", Want: first(philosophers).want},
		command: []string{s.yardstick, strconv.Itoa(philosophers)}, limit: s.ownLimit, read: readYardstick,
	}
	if s.yardstick == "" {
		c.err = skip("needs `-yardstick`")
	}
	return c
}

func readYardstick(r process.Result) (answer, error) {
	var (
		a            answer
		lower, upper float64
	)
	if _, err := fmt.Sscanf(r.Stdout, "[%g, %g] %d states %d transitions", &lower, &upper, &a.States, &a.Transitions); err != nil {
		return a, fmt.Errorf("want bounds and counts, got exit status %d: %s", r.Status, firstLine(r.Stdout+r.Stderr))
	}
	a.Value = exactly((lower + upper) / 2)
	return a, nil
}

func meanFieldTable(s *study) {
	const sameTime = 1.1 // what noise may add
	r := s.record("yardstick", "worm-meanfield", func() ([]*series, error) {
		few, many := s.flyfast("10^3", worm("meanfield", 1e3), 2), s.flyfast("10^9", worm("meanfield", 1e9), 2)
		few.runs, many.runs = manyRuns, manyRuns
		return s.inTurns(few, many)
	})
	if r == nil {
		return
	}
	t := s.table("Mean field", "", "Case", "Agents", "States", "Value", "Time")
	for _, x := range r.Series {
		t.row(s.title(r), x.Label, count(x.states()), valueCell(x), timeCell(x))
	}
	s.atMost(r, "time for 10^9 agents against 10^3", r.find("", "10^9").seconds()/r.Series[0].seconds(), sameTime, ratio)
}
