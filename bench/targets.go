package main

import (
	"io"
	"math"
)

// A target is one of the project's speed goals, with what was measured for it.
type target struct{ what, figure, goal, verdict string }

const (
	met       = "met"
	missed    = "**MISSED**"
	undecided = "undecided"
)

// verdicts collects the targets of a study.
type verdicts struct {
	rows    *journal
	targets []target
}

// judge adds a target. A row that is flagged meets none.
func (v *verdicts) judge(r *record, what, figure, goal, verdict string) {
	if r != nil {
		what = v.rows.title(r) + ": " + what
		if len(r.faults(v.rows.tolerance)) > 0 {
			verdict = missed
		}
	}
	v.targets = append(v.targets, target{what, figure, goal, verdict})
}

func (v *verdicts) atMost(r *record, what string, x, goal float64, format func(float64) string) {
	v.judge(r, what, format(x), "at most "+format(goal), verdict(x, x <= goal))
}

func (v *verdicts) atLeast(r *record, what string, x, goal float64) {
	v.judge(r, what, ratio(x), "at least "+ratio(goal), verdict(x, x >= goal))
}

// atLeastFrom judges a ratio that is only known to be above bound.
func (v *verdicts) atLeastFrom(r *record, what string, bound, goal float64) {
	result := undecided
	if bound >= goal {
		result = met
	}
	v.judge(r, what, above(ratio(bound)), "at least "+ratio(goal), result)
}

func above(figure string) string {
	if figure == unknown {
		return unknown
	}
	return "over " + figure
}

func verdict(x float64, holds bool) string {
	switch {
	case math.IsNaN(x):
		return undecided
	case holds:
		return met
	}
	return missed
}

func (v *verdicts) printTargets(out io.Writer) {
	t := &table{out: out, heading: "Targets", columns: []string{"What", "Measured", "Target", "Verdict"}}
	for _, x := range v.targets {
		t.row(x.what, x.figure, x.goal, x.verdict)
	}
}
