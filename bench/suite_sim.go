package main

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

func simSuite(s *study) {
	t := s.table("Simulation", "Paths a second. FlyFast's count its whole process, and PRISM's only the time that it gives for sampling.",
		"Case", "Estimate", "`-j 1`", "`-j 2`", "Gain of `-j 2`", "PRISM", "Ratio at `-j 2`")
	for _, c := range []struct {
		question
		// Each program takes as many paths as keep it busy for about a second, or more.
		ours, theirs int
	}{
		{first(sized(s, 21, 5)), 1_000_000, 20_000},
		{herman(sized(s, 15, 7), "", hermanSoon), 1_000_000, 500},
		{crowds(5, 20), 1_000_000, 40_000},
		{nand(20, 1), 200_000, 10_000},
		{benchmarkSet("ctmc-tandem-15", "tandem/tandem.prism", "c=15", `P=? [ F<=0.2 sc=c ]`), 3_000_000, 100_000},
	} {
		r := s.record("sim", c.name, func() ([]*series, error) {
			return sampleInTurns(s, c.question, sized(s, c.ours, 500), sized(s, c.theirs, 10))
		})
		if r == nil {
			continue
		}
		one, two, theirs := pathRate(r.find("", oneWorker)), pathRate(r.find("", twoWorkers)), pathRate(r.fastest(prism.name))
		t.row(s.title(r), valueCell(r.Series[0]), count(one), count(two), ratio(two/one), count(theirs), ratio(two/theirs))
		s.atLeast(r, "gain of `-j 2` in sampling", two/one, 1.8)
		s.atLeast(r, "paths a second against PRISM's", two/theirs, 20)
	}
}

func pathRate(s *series) float64 {
	return s.median(func(x sample) float64 { return float64(x.Paths) / x.Seconds })
}

func sampleInTurns(s *study, q question, ours, theirs int) ([]*series, error) {
	flags := []string{"-sim", "-seed", "1", "-simsamples", strconv.Itoa(ours)}
	contenders := []*contender{s.flyfast(twoWorkers, q, 2, flags...), s.flyfast(oneWorker, q, 1, flags...)}
	if slices.ContainsFunc(s.found, func(p peer) bool { return p.name == prism.name }) {
		model, err := s.modelFile(q)
		contenders = append(contenders, &contender{
			series:  series{Peer: prism.name, Label: "-sim"},
			command: append(prism.command(s.options, q, model, "-sim"), "-simsamples", strconv.Itoa(theirs)),
			limit:   s.limit, read: readSampling, err: err,
		})
	}
	for _, c := range contenders {
		c.Slack = 3 / math.Sqrt(float64(theirs)) // six standard deviations, or more
	}
	return s.inTurns(contenders...)
}

var samplingLine = regexp.MustCompile(`Sampling complete: (\d+) iterations in (\S+) seconds`)

func readSampling(r process.Result) (answer, error) {
	a, err := prism.read(r)
	m := samplingLine.FindStringSubmatch(r.Stdout)
	if err != nil || m == nil {
		return a, errors.Join(err, errors.New("it reports no sampling"))
	}
	a.Paths, _ = strconv.ParseInt(m[1], 10, 64)
	a.OwnSeconds, err = strconv.ParseFloat(m[2], 64)
	return a, err
}
