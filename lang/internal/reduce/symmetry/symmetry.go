// Package symmetry finds permutations of the variables that map the commands of a
// system, and each part of a formula, to themselves. States that such a permutation
// relates have the same values, so one can stand for its whole orbit.
//
// Candidates come from colour refinement, as in McKay and Piperno, "Practical graph
// isomorphism, II" (2014), but without backtracking: a symmetry may be missed. Each
// candidate is then proved by renaming.
package symmetry

import (
	"cmp"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

const (
	// maxWork limits the terms that one search visits.
	maxWork = 1 << 26
	// firstRounds limits the first refinement. Colours that split for longer spread from
	// a special place along a line or a ring, which leaves a mirror image at best.
	firstRounds = 6
	anyRounds   = -1
	// maxMisses is how many candidates may fail before a cell is given up.
	maxMisses = 3
)

// A search holds the colours of the variables that may still be moved.
type search struct {
	refiner
	system  *chain.System
	colours colouring
}

// A Problem is what a symmetry has to keep: the system, each leaf and each reward.
type Problem struct {
	System  *chain.System
	Leaves  []*expr.Node
	Rewards [][]chain.RewardItem
	// Idle variables have no bearing on anything, so their updates need not be symmetric.
	Idle []*expr.Var
	// Varies is false for a variable that has one value in all states, and is not worth moving.
	Varies func(*expr.Var) bool
}

// Find returns the symmetry that it can prove, or nil.
func Find(p Problem) *Symmetry {
	system := p.System
	colours := make(colouring, len(system.Vars))
	for id, v := range system.Vars {
		colours[id] = mix(mix(uint64(v.Type), uint64(v.Lo)), uint64(v.Hi))
	}
	colours.separate(p.Idle)
	if colours.count() == len(colours) || slices.ContainsFunc(p.Rewards, namesBranches) {
		return nil
	}
	s := &search{refiner: refiner{graph: describe(p), work: maxWork}, system: system}
	if s.graph == nil {
		return nil
	}
	if s.colours = s.refine(colours, firstRounds); s.colours.count() == len(s.colours) {
		return nil
	}
	found := &Symmetry{words: system.Words}
	for cell := s.nextCell(p.Varies); cell != nil; cell = s.nextCell(p.Varies) {
		if s.known == nil {
			s.graph = s.shared()
		}
		if class := s.class(cell); class != nil {
			found.Classes = append(found.Classes, class)
			s.settle(slices.Concat(class.Blocks...))
		} else if group := s.group(cell); group != nil {
			found.Groups = append(found.Groups, group)
			s.settle(group.Moved)
		} else {
			s.settle(s.variables(cell))
		}
	}
	if found.Classes == nil && found.Groups == nil {
		return nil
	}
	return found
}

func namesBranches(items []chain.RewardItem) bool {
	return slices.ContainsFunc(items, func(it chain.RewardItem) bool { return len(it.Tags) > 0 })
}

// nextCell returns the first of the largest sets of variables that vary and have one colour, or nil.
func (s *search) nextCell(varies func(*expr.Var) bool) (largest []int32) {
	cells := s.colours.cells()
	for id, colour := range s.colours {
		if len(cells[colour]) > max(len(largest), 1) && varies(s.system.Vars[id]) {
			largest = cells[colour]
		}
	}
	return largest
}

func (s *search) variables(ids []int32) (vars []*expr.Var) {
	for _, id := range ids {
		vars = append(vars, s.system.Vars[id])
	}
	return vars
}

// settle keeps later permutations from moving vars.
func (s *search) settle(vars []*expr.Var) {
	s.colours.separate(vars)
	s.colours = s.refine(s.colours, anyRounds)
}

// proves reports whether p is a symmetry.
func (s *search) proves(p permutation) bool {
	taken := make([]bool, len(p))
	for id, image := range p {
		v, w := s.system.Vars[id], s.system.Vars[image]
		if taken[image] || v.Type != w.Type || v.Lo != w.Lo || v.Hi != w.Hi {
			return false
		}
		taken[image] = true
	}
	s.work -= 4 * s.size()
	return s.keeps(p)
}

// block returns v and the variables that stand out once it does, in the order of their colours.
func (s *search) block(v int32) (block []int32) {
	before, colours := s.colours.cells(), s.refine(s.colours.with(v), anyRounds)
	for _, cell := range colours.cells() {
		if len(cell) == 1 && len(before[s.colours[cell[0]]]) > 1 {
			block = append(block, cell[0])
		}
	}
	slices.SortFunc(block, func(a, b int32) int { return cmp.Compare(colours[a], colours[b]) })
	return block
}

// class returns the blocks that can each be swapped with that of the cell's first
// variable. These swaps generate every order of them.
func (s *search) class(cell []int32) *Class {
	first := s.block(cell[0])
	if first == nil || slices.ContainsFunc(cell[1:], func(v int32) bool { return slices.Contains(first, v) }) {
		return nil
	}
	blocks, used, misses := [][]int32{first}, slices.Clone(first), 0
	for _, v := range cell[1:] {
		block := s.block(v)
		if len(block) == len(first) && !slices.ContainsFunc(block, func(w int32) bool { return slices.Contains(used, w) }) && s.proves(s.swap(first, block)) {
			blocks, used = append(blocks, block), append(used, block...)
		} else if misses++; misses == maxMisses {
			break
		}
	}
	if len(blocks) == 1 {
		return nil
	}
	// In the order of declaration, neighbours can be moved together.
	declared := slices.Sorted(slices.Values(first))
	vars := make([][]*expr.Var, len(blocks))
	for i, block := range blocks {
		for _, v := range declared {
			vars[i] = append(vars[i], s.system.Vars[block[slices.Index(first, v)]])
		}
	}
	return newClass(vars)
}

func (s *search) swap(a, b []int32) permutation {
	p := identity(len(s.colours))
	for i := range a {
		p[a[i]], p[b[i]] = b[i], a[i]
	}
	return p
}

// group returns permutations that take the cell's first variable to the others, and a mirror image that keeps it.
func (s *search) group(cell []int32) *Group {
	var generators, members []permutation
	try := func(from, to colouring) bool {
		p := s.match(from, to)
		if p == nil || !s.proves(p) {
			return false
		}
		larger := generated(append(generators, p))
		if s.work -= maxGroup * maxGroup; larger != nil {
			generators, members = append(generators, p), larger
		}
		return larger != nil
	}
	first, misses := s.refine(s.colours.with(cell[0]), anyRounds), 0
	for _, v := range cell[1:] {
		reached := slices.ContainsFunc(members, func(p permutation) bool { return p[cell[0]] == v })
		if !reached && misses < maxMisses && !try(first, s.colours.with(v)) {
			misses++
		}
	}
	if members == nil {
		return nil
	}
	if pair := first.firstCell(func(c []int32) bool { return slices.Contains(cell, c[0]) }); pair != nil {
		try(s.refine(first.with(pair[0]), anyRounds), first.with(pair[1]))
	}
	return newGroup(members, s.system.Vars, s.system.Words)
}

// match returns a permutation that turns one colouring into another, and moves few
// variables, or nil. The first is refined already.
func (s *search) match(from, to colouring) permutation {
	for from != nil {
		if to = s.refine(to, anyRounds); to == nil {
			break
		}
		images := to.cells()
		open := from.firstCell(func(cell []int32) bool { return !slices.Equal(cell, images[from[cell[0]]]) })
		if open == nil {
			return pairUp(from, images)
		}
		image := images[from[open[0]]]
		if len(image) != len(open) {
			break
		}
		from, to = s.refine(from.with(open[0]), anyRounds), to.with(image[0])
	}
	return nil
}

// pairUp maps each variable to the next image of its colour, or returns nil if there is none.
func pairUp(from colouring, images map[uint64][]int32) permutation {
	p := make(permutation, len(from))
	for v, colour := range from {
		if len(images[colour]) == 0 {
			return nil
		}
		p[v], images[colour] = images[colour][0], images[colour][1:]
	}
	return p
}
