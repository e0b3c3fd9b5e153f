package expr

import "slices"

const (
	// leafCases is how many cases are simply tried in turn.
	leafCases = 4
	// sampleCases is how many cases are asked to choose a branch.
	sampleCases = 24
	// maxKeysTried is the most keys that are weighed for one branch.
	maxKeysTried = 16
	// workPerCase keeps the building of an index linear, whatever the cases are.
	workPerCase = 96
)

// A caseIndex finds the few cases of a long list that may apply in a state.
// It is a decision tree. Cases that say nothing about a branch's key are in a
// tree of their own, so that they stand only once.
type caseIndex struct {
	// A leaf has only cases, in order.
	cases []int32

	key          *key
	pivot        int64 // the least value that goes above
	below, above *caseIndex
	others       *caseIndex
}

// leaves appends the lists of the cases that may apply in state s.
func (x *caseIndex) leaves(s []uint64, lists [][]int32) [][]int32 {
	var known *key
	var value int64
	for x.key != nil {
		if x.others != nil {
			lists = x.others.leaves(s, lists)
		}
		if x.key != known {
			known, value = x.key, x.key.value(s)
		}
		if value < x.pivot {
			x = x.below
		} else {
			x = x.above
		}
	}
	if len(x.cases) == 0 {
		return lists
	}
	return append(lists, x.cases)
}

// each calls visit with the cases that may apply in state s, in order, until it returns false.
func (x *caseIndex) each(s []uint64, visit func(number int32) bool) {
	var room [8][]int32
	lists := x.leaves(s, room[:0])
	for len(lists) > 0 {
		first := 0
		for i := 1; i < len(lists); i++ {
			if lists[i][0] < lists[first][0] {
				first = i
			}
		}
		if !visit(lists[first][0]) {
			return
		}
		if lists[first] = lists[first][1:]; len(lists[first]) == 0 {
			lists[first] = lists[len(lists)-1]
			lists = lists[:len(lists)-1]
		}
	}
}

// within appends the cases that may apply where each key has the given values.
func (x *caseIndex) within(values func(*key) Interval, cases []int32) []int32 {
	if x.key == nil {
		return append(cases, x.cases...)
	}
	if x.others != nil {
		cases = x.others.within(values, cases)
	}
	r := values(x.key)
	if r.Lo < float64(x.pivot) {
		cases = x.below.within(values, cases)
	}
	if r.Hi >= float64(x.pivot) {
		cases = x.above.within(values, cases)
	}
	return cases
}

// worst is the most cases that one state may have to try.
func (x *caseIndex) worst() int {
	switch {
	case x == nil:
		return 0
	case x.key == nil:
		return len(x.cases)
	}
	return max(x.below.worst(), x.above.worst()) + x.others.worst()
}

type indexBuilder struct {
	// firstOnly says that no case matters after one that applies.
	firstOnly bool
	work      int
}

// newCaseIndex returns nil unless an index spares most of the cases.
func newCaseIndex(guards []*caseGuard, firstOnly bool) *caseIndex {
	b := indexBuilder{firstOnly: firstOnly, work: workPerCase * len(guards)}
	if x := b.build(guards); x.worst() <= len(guards)/4 {
		return x
	}
	return nil
}

func (b *indexBuilder) build(guards []*caseGuard) *caseIndex {
	if b.work -= len(guards); len(guards) > leafCases && b.work > 0 {
		if k, pivot := b.choose(guards); k != nil {
			below, above, others := b.split(guards, k, pivot)
			if spared := len(guards) - max(len(below), len(above)) - len(others); spared > len(guards)/64 {
				return b.branch(&caseIndex{key: k, pivot: pivot}, below, above, others)
			}
		}
	}
	leaf := &caseIndex{cases: make([]int32, len(guards))}
	for i, g := range guards {
		leaf.cases[i] = g.number
	}
	return leaf
}

func (b *indexBuilder) branch(x *caseIndex, below, above, others []*caseGuard) *caseIndex {
	k := x.key
	if k.variable != nil {
		k.value = k.variable.Value
	} else {
		k.value = k.node.Integer()
	}
	if len(others) > 0 {
		x.others = b.build(others)
	}
	from, to := k.from, k.to
	k.to = x.pivot - 1
	x.below = b.build(below)
	k.from, k.to = x.pivot, to
	x.above = b.build(above)
	k.from = from
	return x
}

// choose returns the branch that spares most of a sample of the cases, or no key.
func (b *indexBuilder) choose(guards []*caseGuard) (best *key, bestPivot int64) {
	sample := make([]*caseGuard, min(len(guards), sampleCases))
	var keys []*key
	for i := range sample {
		// The uneven offset keeps the sample out of step with a list that has a period.
		stride := len(guards) / len(sample)
		sample[i] = guards[i*len(guards)/len(sample)+i*i*7%stride]
		for _, c := range sample[i].conditions {
			if c.decides() && len(keys) < maxKeysTried && !slices.Contains(keys, c.key) {
				keys = append(keys, c.key)
			}
		}
	}
	least := 0
	for _, k := range keys {
		pivot := medianEdge(sample, k)
		below, above, others := b.split(sample, k, pivot)
		// The first term is the cost of a search, and the second the size of the index.
		cost := max(len(below), len(above)) + len(others) + (len(below) + len(above) + len(others))
		if best == nil || cost < least {
			best, bestPivot, least = k, pivot, cost
		}
	}
	return best, bestPivot
}

// medianEdge returns the middle one of the values of k at which a condition starts or stops to hold.
func medianEdge(guards []*caseGuard, k *key) int64 {
	var edges []int64
	for _, g := range guards {
		c := g.on(k)
		if c.from > k.from {
			edges = append(edges, c.from)
		}
		if c.to < k.to {
			edges = append(edges, c.to+1)
		}
	}
	slices.Sort(edges)
	return edges[len(edges)/2]
}

// split shares the cases out. One that straddles the pivot goes to both sides.
func (b *indexBuilder) split(guards []*caseGuard, k *key, pivot int64) (below, above, others []*caseGuard) {
	belowOpen, aboveOpen := true, true // until a case is sure to apply on that side
	for _, g := range guards {
		c := g.on(k)
		if !c.decides() {
			others = append(others, g)
			continue
		}
		final := b.firstOnly && !g.partial && !slices.ContainsFunc(g.conditions, func(d condition) bool { return d.key != k && d.decides() })
		if belowOpen && c.from < pivot {
			below = append(below, g)
			belowOpen = !final || c.from > k.from || c.to < pivot-1
		}
		if aboveOpen && c.to >= pivot {
			above = append(above, g)
			aboveOpen = !final || c.from > pivot || c.to < k.to
		}
	}
	return below, above, others
}
