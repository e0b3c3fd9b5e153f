package store

// A head holds where a state's row starts, how long it is, and whether its
// first transition is a self-loop.
const (
	lengthBits = 24
	// MaxRow is the most transitions that a state can have.
	MaxRow = 1<<lengthBits - 1
)

// Underflow is the size below which a probability has lost its relative precision.
const Underflow = 0x1p-1021

func packHead(start int64, length int, loops bool) uint64 {
	head := uint64(start)<<(lengthBits+1) | uint64(length)
	if loops {
		head |= 1 << lengthBits
	}
	return head
}

// SetRows stores the rows of sources: the i-th ends before ends[i] in targets
// and probs. A row names each target once, and a self-loop first.
func (w *Writer) SetRows(sources, ends, targets []uint32, probs []float64) error {
	g := w.g
	if g.spill != nil {
		return g.spill.setRows(w, sources, ends, targets, probs)
	}
	end := g.transitions.Add(int64(len(targets)))
	start := end - int64(len(targets))
	if end > int64(len(g.targets.Data)) {
		if err := w.exclusively(func() error { return g.growRows(int(end)) }); err != nil {
			g.transitions.CompareAndSwap(end, start) // else a later row leaves a gap
			return err
		}
	}
	for !g.dictionary.encode(g.codes.Data, int(start), probs) {
		width := g.dictionary.width
		if err := w.exclusively(func() error { return g.widen(width) }); err != nil {
			return err
		}
	}
	copy(g.targets.Data[start:], targets)
	g.setHeads(start, sources, ends, targets)
	return nil
}

func (g *Graph) setHeads(start int64, sources, ends, targets []uint32) {
	from := uint32(0)
	for i, source := range sources {
		g.heads.Data[source] = packHead(start+int64(from), int(ends[i]-from), targets[from] == source)
		from = ends[i]
	}
}

// Flush must come between SetRows and Rows if the budget has a disk. When that is
// full, some of the rows since the last Flush are lost: it returns how many, and ErrMemory.
func (g *Graph) Flush() (lost int, err error) {
	if s := g.spill; s != nil {
		err = s.flush()
		lost, s.lost = s.lost, 0
	}
	return lost, err
}

func (g *Graph) growRows(n int) error {
	if n <= len(g.targets.Data) {
		return nil
	}
	d := &g.dictionary
	if err := d.prepare(g.budget); err != nil {
		return err
	}
	n += min(max(n/4, 64), int(g.budget.spare())/(4+d.width))
	if err := g.codes.Resize(g.budget, n*d.width); err != nil {
		return err
	}
	return g.targets.Resize(g.budget, n)
}

// Rows reads a graph's transitions. They lie in parallel arrays, and are known
// by their index there.
type Rows struct {
	states int
	heads  []uint64
	pager  *pager // nil unless the rows are on a disk
	// Targets holds the state that each transition leads to.
	Targets []uint32
	// LeastProb is the smallest probability while Narrow has weights.
	LeastProb float64
	// Excess is that of the Graph. Underflowed says that some probability is below
	// [Underflow], so that it may stand for any smaller positive number.
	Excess      float64
	Underflowed bool

	// One of these holds the probabilities.
	narrow []uint8
	wide   []uint16
	plain  []float64

	weights []float64
}

// Rows returns a reader that is good until the next Writer opens.
func (g *Graph) Rows() Rows {
	r := Rows{states: g.Len(), heads: g.heads.Data, Targets: g.targets.Data, LeastProb: g.dictionary.least, weights: g.dictionary.weights.Data}
	r.Excess, r.Underflowed = g.Excess, g.dictionary.underflowed.Load()
	codes := g.codes.Data
	if s := g.spill; s != nil && s.pager != nil {
		r.pager, r.Targets, codes = s.pager, view[uint32](s.pager.targets.Bytes())[:s.written], s.pager.codes.Bytes()
	}
	switch g.dictionary.width {
	case 1:
		r.narrow = codes
	case 2:
		r.wide = view[uint16](codes)
	default:
		r.plain = view[float64](codes)
	}
	return r
}

// Expanded reports whether a state has a row.
func (g *Graph) Expanded(id uint32) bool { return g.heads.Data[id] != 0 }

// OnDisk reports whether the rows lie in a file, where reading them in order is much the quickest.
func (r *Rows) OnDisk() bool { return r.pager != nil }

// head returns a state's head, and names its row to the pager if there is one.
// The compiler counts the call of a parameter as cheap, so Span and Exits stay inlined.
func (r *Rows) head(id uint32, name func(*pager, uint64)) uint64 {
	head := r.heads[id]
	if r.pager != nil {
		name(r.pager, head)
	}
	return head
}

// Span returns the range of a state's transitions. They should be read soon:
// of rows on a disk, only those that were asked for lately count as resident.
func (r *Rows) Span(id uint32) (from, to int) {
	head := r.head(id, (*pager).name)
	from = int(head >> (lengthBits + 1))
	return from, from + int(head&MaxRow)
}

// Exits is Span without the self-loop.
func (r *Rows) Exits(id uint32) (from, to int) {
	head := r.head(id, (*pager).name)
	from = int(head >> (lengthBits + 1))
	return from + int(head>>lengthBits&1), from + int(head&MaxRow)
}

// Prob returns the probability of a transition.
func (r *Rows) Prob(i int) float64 {
	switch {
	case r.narrow != nil:
		return r.weights[r.narrow[i]]
	case r.wide != nil:
		return r.weights[r.wide[i]]
	}
	return r.plain[i]
}

// Narrow gives hot loops the usual encoding directly: transition i has the
// probability weights[codes[i]]. With over 256 probabilities, weights is nil.
func (r *Rows) Narrow() (codes []uint8, weights *[256]float64) {
	if r.narrow == nil {
		return nil, nil
	}
	return r.narrow, (*[256]float64)(r.weights)
}
