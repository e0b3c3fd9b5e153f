package main

import (
	"fmt"
	"math"
	"slices"
)

const oneWorker, twoWorkers, manyWorkers = "-j 1", "-j 2", "-j 16"

func scalingSuite(s *study) {
	rows := seriesTable(s)
	if s.plot != "" && s.err == nil {
		// A plot that cannot be written must not cost the tables that follow.
		defer func() {
			if err := drawScaling(s.plot, rows); err != nil {
				s.fail(fmt.Errorf("-plot: %w", err))
			}
		}()
	}
	phaseTable(s)
	growthTable(s)
}

func seriesTable(s *study) []*record {
	smallest, lastForPeers, largest := sized(s, 9, 4), sized(s, 11, 5), sized(s, 16, 8)
	t := s.table("More philosophers, more workers",
		fmt.Sprintf("Memory is that at `-j 2`. Peers run up to %d philosophers. %s", lastForPeers, distanceLegend),
		"Case", "States", "Transitions", "`-j 1`", "`-j 2`", "`-j 16`", "Gain of `-j 2`", "`-j 16` over `-j 2`",
		"Memory", "Bytes per state", "Bytes per transition", "PRISM", distanceColumn)
	var rows []*record
	for n := smallest; n <= largest; n++ {
		q := first(n)
		r := s.record("series", q.name, func() ([]*series, error) {
			contenders := []*contender{s.flyfast(twoWorkers, q, 2), s.flyfast(oneWorker, q, 1), s.flyfast(manyWorkers, q, 16)}
			switch {
			case n <= lastForPeers:
				return s.withPeers(q, contenders...)
			case n == largest && s.quick:
				return s.inTurns(contenders[0])
			}
			return s.inTurns(contenders...)
		})
		if r == nil {
			continue
		}
		rows = append(rows, r)
		one, two, many := r.find("", oneWorker), r.find("", twoWorkers), r.find("", manyWorkers)
		crowding := many.seconds() / two.seconds()
		t.row(s.title(r), count(two.states()), count(two.transitions()), timeCell(one), timeCell(two), timeCell(many),
			ratio(one.seconds()/two.seconds()), ratio(crowding), memoryCell(two),
			figure(two.peak()/two.states(), ""), figure(two.peak()/two.transitions(), ""), engineCell(r.fastest(prism.name)), distanceCell(r))
		if many != nil && s.isLarge(two.states()) {
			s.atMost(r, "time at `-j 16` against `-j 2`", crowding, 1.15, ratio)
		}
	}
	return rows
}

func phaseTable(s *study) {
	// A phase counts as serial if it has this share of the run and gains less than this.
	const notableShare, parallelGain = 0.05, 1.25
	const rest = "outside the phases"
	t := s.table("Phases", "A share is that of the whole run. The phases' times are those of `flyfast -v`, which rounds them.",
		"Case", "Phase", "`-j 1`", "Share", "`-j 2`", "Share", "Gain", distanceColumn)
	for _, q := range []question{
		first(sized(s, 14, 7)), herman(sized(s, 15, 7), "", hermanSoon),
		sized(s, crowds(5, 20), crowds(3, 5)), sized(s, nand(40, 4), nand(5, 1)),
	} {
		r := s.record("phases", q.name, func() ([]*series, error) {
			return s.inTurns(s.flyfast(oneWorker, q, 1, "-v"), s.flyfast(twoWorkers, q, 2, "-v"))
		})
		if r == nil {
			continue
		}
		one, two := r.find("", oneWorker), r.find("", twoWorkers)
		gain := one.seconds() / two.seconds()
		t.row(s.title(r), "whole run", timeCell(one), "", timeCell(two), "", ratio(gain), distanceCell(r))
		s.atLeast(r, "gain of `-j 2` over `-j 1`", gain, 1.8)

		worst, worstGain := "", math.Inf(1)
		for _, name := range append(phaseNames(r), rest) {
			time := func(x sample) float64 {
				if name == rest {
					return max(0, x.Seconds-x.phaseSeconds(func(string) bool { return true }))
				}
				return x.phaseSeconds(func(other string) bool { return other == name })
			}
			alone, shared := one.median(time), two.median(time)
			t.row("", name, duration(alone), percent(alone/one.seconds()), duration(shared), percent(shared/two.seconds()), ratio(alone/shared), "")
			if shared/two.seconds() >= notableShare && alone/shared < worstGain {
				worst, worstGain = name, alone/shared
			}
		}
		if worst != "" {
			s.atLeast(r, fmt.Sprintf("least gain of a phase with %s of the run (%s)", percent(notableShare), worst), worstGain, parallelGain)
		}
	}
}

func phaseNames(r *record) []string {
	var names []string
	for _, s := range r.Series {
		for _, x := range s.Samples {
			for _, p := range x.Phases {
				if !slices.Contains(names, p.Name) {
					names = append(names, p.Name)
				}
			}
		}
	}
	return names
}

func (a answer) phaseSeconds(counts func(name string) bool) float64 {
	var sum float64
	for _, p := range a.Phases {
		if counts(p.Name) {
			sum += p.Seconds
		}
	}
	return sum
}

func growthTable(s *study) {
	t := s.table("Ten times the states", "Each cell goes from the smaller model to the larger, at `-j 2`.",
		"Case", "States", "Time", "ns per transition", "Growth", "Bytes per transition", "Growth")
	for _, pair := range [][2]question{
		{first(sized(s, 13, 5)), first(sized(s, 15, 7))},
		{brp(sized(s, 2000, 2)), brp(sized(s, 20000, 20))},
		{sized(s, nand(40, 1), nand(5, 1)), sized(s, nand(60, 2), nand(10, 1))},
	} {
		r := s.record("growth", pair[0].name+" to "+pair[1].name, func() ([]*series, error) {
			return s.inTurns(s.flyfast("smaller", pair[0], 2), s.flyfast("larger", pair[1], 2))
		})
		if r == nil {
			continue
		}
		from, to := r.find("", "smaller"), r.find("", "larger")
		timeFrom, timeTo := 1e9*from.seconds()/from.transitions(), 1e9*to.seconds()/to.transitions()
		bytesFrom, bytesTo := from.peak()/from.transitions(), to.peak()/to.transitions()
		t.row(s.title(r), count(from.states())+" → "+count(to.states()), timeCell(from)+" → "+timeCell(to),
			figure(timeFrom, "")+" → "+figure(timeTo, ""), ratio(timeTo/timeFrom),
			figure(bytesFrom, "")+" → "+figure(bytesTo, ""), ratio(bytesTo/bytesFrom))
		s.atMost(r, "growth of the time per transition", timeTo/timeFrom, 1.5, ratio)
		s.atMost(r, "growth of the memory per transition", bytesTo/bytesFrom, 1.5, ratio)
	}
}
