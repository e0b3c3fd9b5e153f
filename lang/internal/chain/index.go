package chain

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/expr"
)

// An index finds the entries whose guards hold, without trying them all.
//
// It is a decision tree in which every entry stands once: one that does not fit
// a single child of a node comes after all the children. The last node of each
// child points to what comes after, so a search is a loop with no stack:
//
//	for n := root; n != nil; n = n.after(s) { ...try n.entries... }
type index[T any] struct {
	entries []entry[T]
	// children[(field-base)>>scale] comes next if there is one, else next.
	children []*index[T]
	field    expr.Field
	base     uint64
	scale    uint8
	next     *index[T]
}

type entry[T any] struct {
	expr.Test
	item T
}

func (n *index[T]) after(s []uint64) *index[T] {
	if i := (n.field.Get(s) - n.base) >> (n.scale & 63); i < uint64(len(n.children)) {
		return n.children[i]
	}
	return n.next
}

// enabled yields the items whose guards hold in state s.
func (n *index[T]) enabled(s []uint64) iter.Seq[*T] {
	return func(yield func(*T) bool) {
		for at := n; at != nil; at = at.after(s) {
			for i := range at.entries {
				if e := &at.entries[i]; e.Matches(s) && e.Confirms(s) && !yield(&e.item) {
					return
				}
			}
		}
	}
}

// A candidate is an entry on its way into an index.
type candidate[T any] struct {
	test  *expr.Test
	item  T
	spans []expr.Span
	key   expr.Span // the span that it is being sorted by
}

const (
	// leastSplit is the fewest entries that are worth a node of their own.
	leastSplit    = 4
	maxIndexDepth = 12
)

// newIndex returns nil if there are no candidates.
func newIndex[T any](candidates []candidate[T]) *index[T] {
	all := make([]*candidate[T], len(candidates))
	for i := range all {
		all[i] = &candidates[i]
	}
	return subIndex(all, nil, nil)
}

// subIndex indexes candidates, and continues with next. path holds what the
// nodes above have tested; a field whose value they know has Extra = 0.
func subIndex[T any](candidates []*candidate[T], next *index[T], path []expr.Span) *index[T] {
	loose := candidates
	if len(candidates) >= leastSplit && len(path) < maxIndexDepth {
		loose = nil
		for _, group := range groupByField(candidates, path) {
			if len(group) >= leastSplit && group[0].key.Mask != 0 {
				next = split(group, next, path)
			} else {
				loose = append(loose, group...)
			}
		}
	}
	if len(loose) == 0 {
		return next
	}
	if len(loose) == len(candidates) { // otherwise they can join the node that split made last
		next = &index[T]{next: next}
	}
	next.entries = make([]entry[T], len(loose))
	for i, c := range loose {
		next.entries[i] = entry[T]{*c.test, c.item}
	}
	return next
}

// groupByField gives each candidate the key that most others share, and groups
// them by its field. Those that have none get the zero key.
func groupByField[T any](candidates []*candidate[T], path []expr.Span) [][]*candidate[T] {
	useful := func(span expr.Span) bool {
		return span.Extra <= span.Mask/4 &&
			!slices.ContainsFunc(path, func(above expr.Span) bool { return above.Field == span.Field && above.Extra == 0 })
	}
	place := func(f expr.Field) int { return int(f.Word)<<6 | int(f.Shift) }
	votes := map[int]int{}
	for i := range candidates {
		for _, span := range candidates[i].spans {
			if useful(span) {
				votes[place(span.Field)]++
			}
		}
	}
	var groups [][]*candidate[T]
	groupOf := map[expr.Field]int{}
	for _, c := range candidates {
		c.key = expr.Span{}
		most := 0
		for _, span := range c.spans {
			if n := votes[place(span.Field)]; useful(span) && cmp.Or(n-most, cmp.Compare(span.Mask, c.key.Mask)) > 0 {
				c.key, most = span, n
			}
		}
		at, seen := groupOf[c.key.Field]
		if !seen {
			at, groups = len(groups), append(groups, nil)
			groupOf[c.key.Field] = at
		}
		groups[at] = append(groups[at], c)
	}
	return groups
}

// split returns a node that branches on the field of the group's keys.
func split[T any](group []*candidate[T], next *index[T], path []expr.Span) *index[T] {
	n := &index[T]{field: group[0].key.Field, base: group[0].key.From}
	var last uint64
	extras := make([]uint64, len(group))
	for i, c := range group {
		n.base, last, extras[i] = min(n.base, c.key.From), max(last, c.key.From+c.key.Extra), c.key.Extra
	}
	// A child is wide enough for most spans, and there are at most a few for each entry.
	slices.Sort(extras)
	n.scale = uint8(max(bits.Len64(4*extras[len(extras)/2]), bits.Len64((last-n.base)/uint64(4*len(group)))))
	buckets := make([][]*candidate[T], (last-n.base)>>n.scale+1)
	var straddling []*candidate[T]
	for _, c := range group {
		if at := (c.key.From - n.base) >> n.scale; at == (c.key.From+c.key.Extra-n.base)>>n.scale {
			buckets[at] = append(buckets[at], c)
		} else {
			straddling = append(straddling, c)
		}
	}
	below := func(extra uint64) []expr.Span {
		return append(slices.Clip(path), expr.Span{Field: n.field, Extra: extra})
	}
	n.next = subIndex(straddling, next, below(1))
	// Where narrower children would not hold the spans, the field has told all it can.
	childPath := below(0)
	if int(n.scale) > bits.Len64(4*extras[len(extras)/2]) {
		childPath = below(1)
	}
	n.children = make([]*index[T], len(buckets))
	for i, bucket := range buckets {
		n.children[i] = subIndex(bucket, n.next, childPath)
	}
	return n
}
