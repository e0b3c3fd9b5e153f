package chain

import "github.com/flyfast-mc/flyfast/lang"

// roundings bounds the relative error of any probability or rate of the program,
// in roundings of 2^-53. A step multiplies one factor from each part of its action.
func roundings(p *program) float64 {
	var (
		most  float64
		parts = map[*part]float64{}
	)
	for _, a := range p.actions {
		sum := 0.0
		for _, part := range a.parts {
			if _, known := parts[part]; !known {
				parts[part] = partRoundings(part)
			}
			sum += parts[part]
		}
		most = max(most, sum)
	}
	// All steps that change nothing are added up as one.
	loops := mostEnabled(p.rules, func(r *rule) float64 { return r.command.loops() })
	merges := 0.0
	for _, solo := range p.tabulated {
		loops += mostEnabled(solo.index, func(c **command) float64 { return (*c).loops() })
		merges = max(merges, additions(solo))
	}
	const sharing, maxMerged = 2, 16 // among the choices; equal steps that a table joins
	return most + max(loops, min(merges, maxMerged)) + sharing
}

func partRoundings(p *part) (most float64) {
	for _, c := range p.commands {
		most = max(most, c.roundings())
	}
	return most + additions(p) + 1
}

// additions bounds how many branches of a part are added up as one step.
func additions(p *part) float64 {
	if p.index == nil { // its commands are taken one at a time
		most := 0.0
		for _, c := range p.commands {
			most = max(most, c.loops())
		}
		return most
	}
	return mostEnabled(p.index, func(c **command) float64 { return float64(len((*c).branches)) })
}

// roundings bounds the error of a branch, against its share of the true sum.
func (c *command) roundings() float64 {
	loss := 0.0
	for _, b := range c.source.Branches {
		loss = max(loss, b.Prob.Loss())
	}
	switch first := c.branches[0].p; {
	case c.kind == lang.CTMC:
		return loss
	case c.probs == nil && loss == 0 && (len(c.branches) == 1 || len(c.branches) == 2 && first == 0.5):
		return 0
	}
	return 2*loss + float64(len(c.branches)) + sumRounding*0x1p53
}

// loops counts the branches that may leave a state as it is.
func (c *command) loops() (count float64) {
	for i := range c.branches {
		if !c.branches[i].first.changes(c) {
			count++
		}
	}
	return count
}

// changes reports whether the write visibly changes every state that enables c.
func (w *write) changes(c *command) bool {
	if w.add&^w.clear != 0 { // it counts
		return true
	}
	for _, span := range c.spans {
		set := span.Word == w.word && span.Bits()&^w.clear == 0 && w.computed == nil
		if set && w.add>>span.Shift&span.Mask-span.From > span.Extra {
			return true
		}
	}
	return false
}

// mostEnabled bounds the total weight of the entries that one search of an index finds.
func mostEnabled[T any](root *index[T], weight func(*T) float64) float64 {
	known := map[*index[T]]float64{nil: 0}
	var from func(n *index[T]) float64
	from = func(n *index[T]) float64 {
		most, seen := known[n]
		if seen {
			return most
		}
		most = from(n.next)
		for _, child := range n.children {
			most = max(most, from(child))
		}
		for i := range n.entries {
			most += weight(&n.entries[i].item)
		}
		known[n] = most
		return most
	}
	return from(root)
}
