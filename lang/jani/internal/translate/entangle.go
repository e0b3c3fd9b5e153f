package translate

import (
	"iter"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
)

// assignments yields all that the moves of a party have, each with the instance that makes it.
func (p party) assignments() iter.Seq2[*instance, model.Assignment] {
	return func(yield func(*instance, model.Assignment) bool) {
		for _, m := range p.moves {
			for _, l := range slices.Concat(m.legs...) {
				for _, a := range l.Assignments {
					if !yield(l.instance, a) {
						return
					}
				}
			}
		}
	}
}

// entangled reports for each party whether it may read what another has just
// assigned, or be so read, or write the same part of the state as another.
func entangled(e *evaluator, parties []party) []bool {
	tied := make([]bool, len(parties))
	if e.model.Indexed {
		tieReaders(e, parties, tied)
	}
	if slices.Contains(tied, true) { // then what a party writes when alone says little about which elements it will
		writers := map[*variable]int{}
		for i, p := range parties {
			for in, a := range p.assignments() {
				if v := assigned(e, a, in); !v.Transient {
					tie(writers, v, i, tied)
				}
			}
		}
		return tied
	}
	writers := map[*expr.Var]int{}
	for i, p := range parties {
		for _, m := range p.moves {
			for _, b := range m.Branches {
				for _, a := range b.Assigns {
					tie(writers, a.Var, i, tied)
				}
			}
		}
	}
	return tied
}

// tie notes that a party writes something, and ties it to any other that does.
func tie[T comparable](writers map[T]int, written T, party int, tied []bool) {
	if other, seen := writers[written]; seen && other != party {
		tied[party], tied[other] = true, true
	}
	writers[written] = party
}

// tieReaders ties a party that reads a variable to those that assign it under a lower index.
func tieReaders(e *evaluator, parties []party, tied []bool) {
	earliest := map[*variable]map[int]int{} // the least index, by party
	for i, p := range parties {
		for in, a := range p.assignments() {
			v := assigned(e, a, in)
			if earliest[v] == nil {
				earliest[v] = map[int]int{}
			}
			if index, seen := earliest[v][i]; !seen || a.Index < index {
				earliest[v][i] = a.Index
			}
		}
	}
	for reader, p := range parties {
		for in, a := range p.assignments() {
			read := func(name string) {
				for writer, index := range earliest[e.variable(name, in)] {
					if writer != reader && index < a.Index {
						tied[reader], tied[writer] = true, true
					}
				}
			}
			e.model.Mentions(a.Value, in.Automaton, read)
			e.model.Mentions(a.Target, in.Automaton, read)
		}
	}
}
