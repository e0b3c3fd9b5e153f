package store

import (
	"github.com/flyfast-mc/flyfast/internal/scratch"
)

const (
	// Rows move to the disk once they take more than this part of the budget.
	spillShare = 8
	// From then on they get this part of it, up to maxWindow, for their resident pages.
	windowShare = 16
	maxWindow   = 512 << 20
	// tailRows is how many transitions are written at once, if the budget is large.
	tailRows = 1 << 18
)

// A spill is the state of a graph that may use a disk. Once its rows are there,
// the graph's arrays of targets and codes hold only the tail that is still to be written.
type spill struct {
	g    *Graph
	disk *Disk
	// pager is nil while the rows are in memory. charged is the price of its window.
	pager   *pager
	charged int64
	// written is the number of transitions in the files, and so the index of the tail's first.
	written int
	// failed says that the disk has refused a write, and is not asked again.
	failed bool
	// lost counts the rows that were taken back, since they could not be written.
	lost int
}

// setRows is Writer.SetRows. Whoever has the graph alone may write the tail out,
// so a writer never waits with transitions that it has reserved and not filled.
func (s *spill) setRows(w *Writer, sources, ends, targets []uint32, probs []float64) error {
	g := s.g
	for {
		start, width := g.transitions.Load(), g.dictionary.width
		at := int(start) - s.written
		var err error
		switch {
		case at+len(targets) > len(g.targets.Data):
			err = w.exclusively(func() error { return s.makeRoom(len(targets)) })
		case !g.transitions.CompareAndSwap(start, start+int64(len(targets))):
		case !g.dictionary.encode(g.codes.Data, at, probs):
			err = w.exclusively(func() error { return s.widen(width) }) // and leave a gap
		default:
			copy(g.targets.Data[at:], targets)
			g.setHeads(start, sources, ends, targets)
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// pending is the number of transitions in the tail.
func (s *spill) pending() int { return int(s.g.transitions.Load()) - s.written }

// makeRoom lets the tail take n more transitions.
func (s *spill) makeRoom(n int) error {
	g := s.g
	if s.pending()+n <= len(g.targets.Data) {
		return nil
	}
	if s.pager == nil {
		fits := int64((s.pending()+n)*(4+g.dictionary.width)) <= g.budget.limit/spillShare
		if fits && g.growRows(s.pending()+n) == nil {
			return nil
		}
		if s.failed || s.pending() == 0 || s.move() != nil {
			return g.growRows(s.pending() + n)
		}
	}
	if err := s.flush(); err != nil {
		return err
	}
	return g.growRows(max(n, min(tailRows, s.pager.window/32)))
}

// move writes the rows out for the first time. If it fails they stay in memory.
func (s *spill) move() error {
	g := s.g
	p := &pager{width: g.dictionary.width, window: int(min(g.budget.limit/windowShare, maxWindow))}
	p.window = max(p.window, 4*pageBytes(8))
	charge := int64(p.window + (g.workers+1)*2*pageBytes(1))
	freed := int64(len(g.targets.raw) + len(g.codes.raw))
	if err := g.budget.Charge(max(charge-freed, 0)); err != nil {
		return err
	}
	var err error
	if p.targets, err = scratch.Create(s.disk.dir); err == nil {
		p.codes, err = scratch.Create(s.disk.dir)
	}
	if err == nil {
		err = s.writeTail(p)
	}
	if err != nil {
		p.close()
		g.budget.take(-max(charge-freed, 0))
		return s.fail(err)
	}
	g.targets.Free()
	g.codes.Free()
	g.budget.used.Add(min(charge, freed)) // the window takes the arrays' place
	s.pager, s.charged = p, charge
	return nil
}

func (s *spill) writeTail(p *pager) error {
	n := s.pending()
	if err := p.write(s.written, s.g.targets.Data[:n], s.g.codes.Data[:n*p.width]); err != nil {
		return err
	}
	s.written += n
	s.disk.note(s.written*(4+p.width), nil)
	return nil
}

// flush empties the tail. If the disk is full, the rows in it are taken back.
func (s *spill) flush() error {
	if s.pager == nil || s.pending() == 0 {
		return nil
	}
	err := s.writeTail(s.pager)
	if err == nil {
		return nil
	}
	heads := s.g.heads.Data[:s.g.Len()]
	for id, head := range heads {
		if int(head>>(lengthBits+1)) >= s.written {
			heads[id] = 0
			s.lost++
		}
	}
	s.g.transitions.Store(int64(s.written))
	return s.fail(err)
}

func (s *spill) fail(err error) error {
	s.failed = true
	s.disk.note(0, err)
	return ErrMemory
}

// widen is Graph.widen, which also rewrites the codes on the disk into a new file.
func (s *spill) widen(from int) error {
	g, p := s.g, s.pager
	if p == nil || g.dictionary.width != from {
		return g.widen(from)
	}
	if err := s.flush(); err != nil {
		return err
	}
	wider, err := scratch.Create(s.disk.dir)
	if err != nil {
		return s.fail(err)
	}
	if err = s.recode(wider); err == nil {
		err = g.widen(from)
	}
	if err != nil {
		wider.Close()
		return err
	}
	p.codes.Close()
	p.codes, p.width = wider, g.dictionary.width
	return nil
}

// recode writes the codes at their next width.
func (s *spill) recode(wider *scratch.File) error {
	p, weights := s.pager, s.g.dictionary.weights.Data
	var page Array[float64]
	defer page.Free()
	if err := page.Resize(s.g.budget, pageRows); err != nil {
		return err
	}
	for from := 0; from < s.written; from += pageRows {
		p.admit(from / pageRows)
		n, width := min(pageRows, s.written-from), 8
		if p.width == 1 {
			width = 2
			for i, code := range p.codes.Bytes()[from:][:n] {
				view[uint16](page.raw)[i] = uint16(code)
			}
		} else {
			for i, code := range view[uint16](p.codes.Bytes())[from:][:n] {
				page.Data[i] = weights[code]
			}
		}
		if err := wider.Write(from*width, page.raw[:n*width]); err != nil {
			return s.fail(err)
		}
	}
	return nil
}

// free closes the files. The graph may then start again in memory.
func (s *spill) free() {
	if s.pager != nil {
		s.pager.close()
		s.g.budget.take(-s.charged)
	}
	*s = spill{g: s.g, disk: s.disk}
}
