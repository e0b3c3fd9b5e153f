package main

import (
	"fmt"
	"slices"
)

// A peerTable has columns for the peers that were found or loaded.
type peerTable struct {
	*table
	s     *study
	peers []peer
}

func newPeerTable(s *study, heading string) peerTable {
	t := peerTable{s: s}
	columns := []string{"Case", "Value", "States", "Time", "Memory", "Bytes per state", "Bytes per choice"}
	for _, p := range knownPeers {
		found := slices.ContainsFunc(s.found, func(f peer) bool { return f.name == p.name })
		if !found && !slices.ContainsFunc(s.loaded, func(r *record) bool { return r.fastest(p.name) != nil }) {
			continue
		}
		t.peers = append(t.peers, p)
		if p.showsAll {
			for _, engine := range p.engines {
				columns = append(columns, p.name+", "+engine, "Ratio")
			}
			columns = append(columns, p.name+"'s memory", "Ratio")
		} else {
			columns = append(columns, p.name+", fastest engine", "Ratio")
		}
	}
	t.table = s.table(heading, `A ratio is the peer's figure over FlyFast's. "Over" marks an engine that did not finish.`, columns...)
	return t
}

func (t peerTable) add(table string, q question) *record {
	s := t.s
	r := s.record(table, q.name, func() ([]*series, error) { return s.withPeers(q, s.flyfast("FlyFast", q, s.workers)) })
	if r == nil {
		return nil
	}
	ours := r.Series[0]
	cells := []string{
		s.title(r), valueCell(ours), count(ours.states()), timeCell(ours), memoryCell(ours),
		figure(ours.peak()/ours.states(), ""), figure(ours.peak()/ours.choices(), ""),
	}
	for _, p := range t.peers {
		if !p.showsAll {
			cells = append(cells, engineCell(r.fastest(p.name)), speedupCell(ours, r.fastest(p.name)))
			continue
		}
		for _, engine := range p.engines {
			cells = append(cells, timeCell(r.find(p.name, engine)), speedupCell(ours, r.find(p.name, engine)))
		}
		peak, whole := stormPeak(r)
		size, saving := mebibytes(peak), ratio(peak/ours.peak())
		if !whole {
			size, saving = above(size), above(saving)
		}
		cells = append(cells, size, saving)
	}
	t.row(cells...)
	return r
}

func speedupCell(ours, theirs *series) string {
	if theirs != nil && theirs.last().Cut {
		return above(ratio(theirs.last().Seconds / ours.seconds()))
	}
	return ratio(theirs.seconds() / ours.seconds())
}

func engineCell(s *series) string {
	if s.answered() {
		return fmt.Sprintf("%s, `%s`", timeCell(s), s.Label)
	}
	return timeCell(s)
}
