package expr

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

const (
	// maxMemoWords is the widest key, which bounds the memory of all results to 3 MiB.
	maxMemoWords = 16
	// fewBits is how few bits an expression must read for its results to repeat often.
	fewBits = 10
)

// results is a direct-mapped cache that all memos share, so that its memory
// depends on neither the model nor the workers. An entry never changes.
var (
	results [1 << 14]atomic.Pointer[result]
	memos   atomic.Uint64 // counts them, to give each a name
)

type result struct {
	memo  uint64
	key   []uint64
	value float64
}

// A memo remembers the costly results of one node, under the bits that it reads.
type memo struct {
	name uint64
	node *Node

	survey sync.Once // most memos are never asked
	reads  []wordMask
	usable bool
	first  bool
}

type wordMask struct {
	word int32
	mask uint64
}

func newMemo(n *Node) *memo { return &memo{name: memos.Add(1), node: n} }

// comesFirst reports whether looking a result up is likely to be quicker than balls are.
func (m *memo) comesFirst() bool {
	m.survey.Do(m.findReads)
	return m.first
}

func (m *memo) findReads() {
	seen := map[*Node]bool{}
	for pending := []*Node{m.node}; len(pending) > 0; {
		n := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if !n.Varies || seen[n] {
			continue
		}
		seen[n] = true
		if n.Op == opOpaque || n.Var != nil && !m.include(n.Var) {
			m.first = false
			return
		}
		m.first = m.first || n.Op == pctl.Pow || n.Op == pctl.Log
		pending = append(pending, n.Args...)
	}
	width := 0
	for _, read := range m.reads {
		width += bits.OnesCount64(read.mask)
	}
	m.usable, m.first = true, m.first || width <= fewBits
}

// include adds a variable to the key, if there is room.
func (m *memo) include(v *Var) bool {
	at := slices.IndexFunc(m.reads, func(read wordMask) bool { return read.word == v.Word })
	if at < 0 {
		at, m.reads = len(m.reads), append(m.reads, wordMask{word: v.Word})
	}
	m.reads[at].mask |= v.Bits()
	return len(m.reads) <= maxMemoWords
}

// recall returns the node's value in state s, from compute unless it is remembered.
// It comes after a call of comesFirst.
func (m *memo) recall(s []uint64, compute func([]uint64) float64) float64 {
	if !m.usable {
		return compute(s)
	}
	var room [maxMemoWords]uint64
	key, hash := room[:len(m.reads)], mix(0, m.name)
	for i, read := range m.reads {
		key[i] = s[read.word] & read.mask
		hash = mix(hash, key[i])
	}
	slot := &results[mix(hash, 0)>>32%uint64(len(results))]
	if known := slot.Load(); known != nil && known.memo == m.name && slices.Equal(known.key, key) {
		return known.value
	}
	value := compute(s)
	slot.Store(&result{memo: m.name, key: append([]uint64(nil), key...), value: value})
	return value
}
