package store

import (
	"math"
	"sync"
	"sync/atomic"
)

// A dictionary numbers the distinct probabilities of a graph. Most models have
// few, so a code takes one byte. When the codes run out they widen to two
// bytes, and at last give way to the float64 itself.
type dictionary struct {
	width   int // bytes per code
	weights Array[float64]
	index   Array[uint32] // open addressing; a code plus 1, or 0

	adding sync.Mutex
	count  int
	least  float64

	underflowed atomic.Bool
}

func (d *dictionary) prepare(b *Budget) error {
	if d.width == 8 || d.index.Data != nil {
		return nil
	}
	if err := d.weights.Resize(b, 1<<8); err != nil {
		return err
	}
	return d.index.Resize(b, 1<<10)
}

func (d *dictionary) free() {
	d.weights.Free()
	d.index.Free()
}

// encode writes the codes of probs from transition start on, and reports
// whether there were enough codes.
func (d *dictionary) encode(codes []byte, start int, probs []float64) bool {
	switch d.width {
	case 1:
		return encodeAs(d, codes[start:], probs)
	case 2:
		return encodeAs(d, view[uint16](codes)[start:], probs)
	}
	plain := view[float64](codes)[start:][:len(probs)]
	for i, p := range probs {
		plain[i] = p
		d.noteSize(p)
	}
	return true
}

func (d *dictionary) noteSize(p float64) {
	if math.Abs(p) < Underflow {
		d.underflowed.Store(true)
	}
}

func encodeAs[C uint8 | uint16](d *dictionary, codes []C, probs []float64) bool {
	index, weights := d.index.Data, d.weights.Data
	codes = codes[:len(probs)]
	for i, p := range probs {
		entry := atomic.LoadUint32(&index[d.home(p)])
		if entry == 0 || weights[entry-1] != p {
			entry = d.entry(p)
			if entry == 0 {
				return false
			}
		}
		codes[i] = C(entry - 1)
	}
	return true
}

func (d *dictionary) home(p float64) int {
	bits := math.Float64bits(p)
	return home(uint32((bits^bits>>32)*0x9E3779B97F4A7C15>>32), len(d.index.Data))
}

func (d *dictionary) probe(p float64) (at int, entry uint32) {
	for at = d.home(p); ; at = (at + 1) & (len(d.index.Data) - 1) {
		entry = atomic.LoadUint32(&d.index.Data[at])
		if entry == 0 || d.weights.Data[entry-1] == p {
			return at, entry
		}
	}
}

// entry returns p's code plus 1, adding p if need be, or 0 if no code is left.
func (d *dictionary) entry(p float64) uint32 {
	if _, entry := d.probe(p); entry != 0 {
		return entry
	}
	d.adding.Lock()
	defer d.adding.Unlock()
	at, entry := d.probe(p)
	if entry == 0 && d.count < len(d.weights.Data) {
		d.weights.Data[d.count] = p
		d.noteSize(p)
		d.count++
		if d.count == 1 || math.Abs(p) < d.least {
			d.least = math.Abs(p)
		}
		entry = uint32(d.count)
		atomic.StoreUint32(&d.index.Data[at], entry)
	}
	return entry
}

// widen moves on from codes of the given width, unless another writer has.
// It rewrites them in place, last first.
func (g *Graph) widen(from int) error {
	d := &g.dictionary
	if d.width != from {
		return nil
	}
	n, used := len(g.targets.Data), min(len(g.targets.Data), int(g.transitions.Load()))
	if from == 2 {
		if err := g.codes.Resize(g.budget, 8*n); err != nil {
			return err
		}
		wide, plain := view[uint16](g.codes.Data), view[float64](g.codes.Data)
		for i := used - 1; i >= 0; i-- {
			plain[i] = d.weights.Data[wide[i]]
		}
		d.width = 8
		d.free()
		return nil
	}
	var larger dictionary
	for _, err := range []error{
		g.codes.Resize(g.budget, 2*n), larger.weights.Resize(g.budget, 1<<16), larger.index.Resize(g.budget, 1<<17),
	} {
		if err != nil {
			larger.free()
			return err
		}
	}
	for _, p := range d.weights.Data {
		larger.entry(p)
	}
	wide := view[uint16](g.codes.Data)
	for i := used - 1; i >= 0; i-- {
		wide[i] = uint16(g.codes.Data[i])
	}
	d.free()
	d.width, d.weights, d.index = 2, larger.weights, larger.index
	return nil
}
