package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// slowPeer is the time in seconds beyond which a peer's start-up does not flatter us.
const slowPeer = 3

func peersSuite(s *study) {
	for _, f := range families(s) {
		t := newPeerTable(s, f.heading)
		var rows []*record
		for _, q := range f.questions {
			r := t.add("peers", q)
			if r != nil {
				rows = append(rows, r)
				judgeAgainstPeers(s, r)
			}
		}
		summarise(s, f, rows)
	}
}

// summarise gives a family's mean speed-up over each peer, and over the faster of them.
func summarise(s *study, f family, rows []*record) {
	for _, peer := range []string{prism.name, storm.name, anyPeer} {
		mean, names := meanSpeedup(rows, peer)
		if len(names) == 0 {
			continue
		}
		what := fmt.Sprintf("Geometric mean of the speed-up over the cases that %s answers in over %d s (%s)", peer, slowPeer, strings.Join(names, ", "))
		if len(rows) < len(f.questions) {
			what += fmt.Sprintf(", with only %d of the %d cases measured", len(rows), len(f.questions))
		}
		if slices.ContainsFunc(rows, func(r *record) bool { return r.Run != rows[0].Run }) {
			what += ", from several runs"
		}
		fmt.Fprintf(s.out, "\n%s: **%s**.\n", what, ratio(mean))
		if peer == anyPeer {
			s.atLeast(nil, what, mean, 10)
		}
	}
}

// meanSpeedup also returns the cases that count.
func meanSpeedup(rows []*record, peer string) (mean float64, names []string) {
	var logs float64
	for _, r := range rows {
		theirs := r.fastest(peer).seconds()
		if theirs > slowPeer {
			logs += math.Log(theirs / r.Series[0].seconds())
			names = append(names, r.Case)
		}
	}
	return math.Exp(logs / float64(len(names))), names
}

func judgeAgainstPeers(s *study, r *record) {
	ours, theirs := r.Series[0], r.fastest(anyPeer)
	const speed, memory = "speed against the fastest peer", "Storm's memory against ours"
	switch {
	case theirs == nil:
		return
	case theirs.answered():
		s.atLeast(r, speed, theirs.seconds()/ours.seconds(), 1)
	case theirs.last().Cut:
		s.atLeastFrom(r, speed, theirs.last().Seconds/ours.seconds(), 1)
	default:
		s.judge(r, speed, theirs.Peer+" "+timeCell(theirs), "an answer where it has none", verdict(ours.seconds(), true))
	}
	peak, whole := stormPeak(r)
	switch {
	case !s.isLarge(ours.states()) || math.IsNaN(peak):
	case whole:
		s.atLeast(r, memory, peak/ours.peak(), 5)
	default:
		s.atLeastFrom(r, memory, peak/ours.peak(), 5)
	}
}

// stormPeak is Storm's memory at its default settings, or NaN. If it did not
// finish, it would have needed at least as much.
func stormPeak(r *record) (bytes float64, finished bool) {
	x := r.find(storm.name, storm.engines[0])
	switch {
	case x == nil || x.last().Peak <= 0 || x.last().PeakInherited:
		return math.NaN(), false
	case x.answered():
		return x.peak(), true
	}
	return float64(x.last().Peak), false
}
