package main

import (
	"fmt"
	"strings"
)

func paperSuite(s *study) {
	paperTable(s, "Herman's ring", "herman", []int{3, 5, 7, 9},
		hermanSoon, `P=? [ F "stable" ]`, `P=? [ "first_active" U<=50 "stable" ]`, hermanUntil)
	paperTable(s, "Dining philosophers", "philosophers", []int{3, 5, 9, 11, 15, 21},
		`P=? [ "others_think" U<=20 "eats" ]`, "P=? [ "+alonePath+" ]")
}

func paperTable(s *study, heading, family string, sizes []int, properties ...string) {
	columns, legend := []string{"Case"}, []string{}
	for i, property := range properties {
		p := fmt.Sprintf("P%d", i+1)
		columns = append(columns, p+" states", p+" value", p+" time")
		legend = append(legend, fmt.Sprintf("- %s: `%s`", p, property))
	}
	t := s.table(heading, strings.Join(legend, "\n"), columns...)
	for _, n := range sizes {
		r := s.record("paper", fmt.Sprintf("%s-%d", family, n), func() ([]*series, error) {
			var contenders []*contender
			for i, property := range properties {
				q := question{model: fmt.Sprintf("%s:%d", family, n), property: property}
				contenders = append(contenders, s.flyfast(fmt.Sprintf("P%d", i+1), q, s.workers))
			}
			return s.inTurns(contenders...)
		})
		if r == nil {
			continue
		}
		cells := []string{s.title(r)}
		for _, x := range r.Series {
			cells = append(cells, count(x.states()), valueCell(x), timeCell(x))
		}
		t.row(cells...)
	}
}
