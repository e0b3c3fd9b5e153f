package store

import (
	"sync"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/internal/scratch"
)

const (
	// pageRows is the number of transitions whose targets fill a block of their file.
	pageRows = scratch.Block / 4
	// lookBehind is how many transitions before a row the assembly reads, to prefetch.
	lookBehind = 256
	// readAhead is how many pages are loaded at once for a reader that goes in order.
	readAhead = 64
)

// A pager holds the two files of a graph's rows, and limits how much of them is resident.
//
// Readers index the mapped files as they would arrays, but every row is first
// found through its head, and that tells the pager. When the pages that have been
// named fill its window, it releases them all. A reader that is in the middle of a
// row then takes that page back unseen, so the window has a spare one for each worker.
type pager struct {
	targets, codes *scratch.File
	// width is the bytes per code.
	width int
	// window is the bytes that may be resident, beside the spare pages.
	window int

	// named has a flag for each page, which is only set under admitting.
	named     []atomic.Bool
	admitting sync.Mutex
	resident  []int
	// loading lists the latest stretches of readAhead pages that were prefetched, plus 1.
	loading [8]int
	turn    int
}

// pageBytes is the most that becomes resident when the rows of one page are read.
func pageBytes(width int) int { return scratch.Block + max(scratch.Block, pageRows*width) }

// write stores transitions from start on.
func (p *pager) write(start int, targets []uint32, codes []byte) error {
	if err := p.targets.Write(4*start, bytesOf(targets)); err != nil {
		return err
	}
	if err := p.codes.Write(p.width*start, codes); err != nil {
		return err
	}
	if missing := (start+len(targets))/pageRows + 1 - len(p.named); missing > 0 {
		p.named = append(p.named, make([]atomic.Bool, missing)...)
	}
	return nil
}

// pagesOf returns the first and last page that a reader of a row needs.
func pagesOf(head uint64) (first, last int) {
	from := int(head >> (lengthBits + 1))
	return max(from-lookBehind, 0) / pageRows, (from + int(head&MaxRow)) / pageRows
}

// name makes room for the row with this head.
func (p *pager) name(head uint64) {
	first, last := pagesOf(head)
	for page := first; page <= last; page++ {
		if !p.named[page].Load() {
			p.admit(page)
		}
	}
}

func (p *pager) admit(page int) {
	p.admitting.Lock()
	defer p.admitting.Unlock()
	if p.named[page].Load() {
		return
	}
	if page > 0 && p.named[page-1].Load() {
		p.prefetch(page/readAhead + 1)
	} else if page+1 < len(p.named) && p.named[page+1].Load() {
		p.prefetch(page/readAhead - 1)
	}
	if (len(p.resident)+1)*pageBytes(p.width) > p.window {
		p.release()
	}
	p.resident = append(p.resident, page)
	p.named[page].Store(true)
}

// prefetch starts to load a stretch of pages, unless that has just been done.
func (p *pager) prefetch(stretch int) {
	for _, loading := range p.loading {
		if loading == stretch+1 {
			return
		}
	}
	p.turn = (p.turn + 1) % len(p.loading)
	p.loading[p.turn] = stretch + 1
	from, to := stretch*readAhead*pageRows, (stretch+1)*readAhead*pageRows
	p.targets.Prefetch(4*from, 4*to)
	p.codes.Prefetch(p.width*from, p.width*to)
}

func (p *pager) release() {
	for _, page := range p.resident {
		p.named[page].Store(false)
	}
	p.resident = p.resident[:0]
	p.targets.Release()
	p.codes.Release()
}

// nameLast names the row of the last of some states, and returns from which
// position on their rows need no other pages.
func (p *pager) nameLast(heads []uint64, ids []uint32) int {
	at := len(ids) - 1
	p.name(heads[ids[at]])
	lowest, highest := pagesOf(heads[ids[at]])
	for ; at > 0; at-- {
		if first, last := pagesOf(heads[ids[at-1]]); first < lowest || last > highest {
			break
		}
	}
	return at
}

func (p *pager) close() {
	p.targets.Close()
	p.codes.Close()
}
