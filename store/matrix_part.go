package store

import (
	"errors"
	"math"
)

// A part is a range of a Matrix's rows, which one worker packs.
type part struct {
	// first is the number of its first group.
	first int
	// short holds the rows in groups. long holds those that are too long for
	// that, each in groups of its own, whose products go to partials.
	short, long tiling
	longRows    Array[span]
	partials    Array[float64]
	// terms is the most roundings that a term of a row goes through.
	terms int
}

// A span is the range of groups whose products add up to a long row.
type span struct{ row, from, to int }

// pack fills the part with the groups from its first up to end, and perhaps the gauges.
func (p *part) pack(b *Budget, source *MatrixSource, end int, gauges bool) error {
	var scratch [lanes]Array[Entry]
	defer func() {
		for lane := range scratch {
			scratch[lane].Free()
		}
		p.short.known.Free()
		p.long.known.Free()
	}()
	p.longRows.Data, p.terms = p.longRows.Data[:0], 0
	if err := errors.Join(p.short.reset(b, end-p.first), p.long.reset(b, end-p.first)); err != nil {
		return err
	}
	for group := p.first; group < end; group++ {
		var rows [lanes][]Entry
		for lane := range min(lanes, source.Size-lanes*group) {
			row := lanes*group + lane
			if err := scratch[lane].Resize(b, source.Length(row)); err != nil {
				return err
			}
			entries := source.Row(row, scratch[lane].Data[:0])
			if len(entries) <= longRow {
				rows[lane], p.terms = entries, max(p.terms, len(entries)+1)
			} else if err := p.packLong(b, row, entries); err != nil {
				return err
			}
		}
		if err := p.packGroup(b, rows); err != nil {
			return err
		}
		if group%1024 == 1023 {
			if err := source.Poll(); err != nil {
				return err
			}
		}
	}
	for i := 0; gauges && i < len(source.Gauges); i++ {
		if err := p.packGauge(b, source.Size+i, source.Gauges[i]); err != nil {
			return err
		}
	}
	return p.partials.Resize(b, lanes*p.long.groups())
}

// packGroup merges the rows of a group into tiles, by rising diagonal.
func (p *part) packGroup(b *Budget, rows [lanes][]Entry) error {
	if err := p.short.reserve(b, len(rows[0])+len(rows[1])+len(rows[2])+len(rows[3])); err != nil {
		return err
	}
	const none = math.MaxUint32
	head := func(lane int) uint32 {
		if len(rows[lane]) == 0 {
			return none
		}
		return rows[lane][0].Column + uint32(margin-lane)
	}
	heads := [lanes]uint32{head(0), head(1), head(2), head(3)}
	for {
		cell := min(heads[0], heads[1], heads[2], heads[3])
		if cell == none {
			p.short.endGroup()
			return nil
		}
		var weights [lanes]float64
		for lane := range lanes {
			if heads[lane] == cell {
				weights[lane], rows[lane] = rows[lane][0].Weight, rows[lane][1:]
				heads[lane] = head(lane)
			}
		}
		p.short.add(cell, &weights)
	}
}

func (p *part) packLong(b *Budget, row int, entries []Entry) error {
	p.terms = longRowTerms
	return p.packSpan(b, row, func(weights *[lanes]float64) (column uint32, more bool) {
		if len(entries) == 0 {
			return 0, false
		}
		column = entries[0].Column
		for ; len(entries) > 0 && entries[0].Column-column < lanes; entries = entries[1:] {
			weights[entries[0].Column-column] = entries[0].Weight
		}
		return column, true
	})
}

func (p *part) packGauge(b *Budget, row int, gauge []float64) error {
	at := 0
	return p.packSpan(b, row, func(weights *[lanes]float64) (column uint32, more bool) {
		for at < len(gauge) && gauge[at] == 0 {
			at++
		}
		column, more = uint32(at), at < len(gauge)
		at += copy(weights[:], gauge[at:])
		return column, more
	})
}

// packSpan adds a long row, whose tiles come from next.
func (p *part) packSpan(b *Budget, row int, next func(weights *[lanes]float64) (column uint32, more bool)) error {
	t, from := &p.long, p.long.groups()
	var weights [lanes]float64
	for column, more := next(&weights); more; t.endGroup() {
		if err := t.reserve(b, longRow); err != nil {
			return err
		}
		for i := 0; more && i < longRow; i++ {
			t.add(column+margin, &weights)
			weights = [lanes]float64{}
			column, more = next(&weights)
		}
	}
	return p.longRows.Append(b, span{row: row, from: from, to: t.groups()})
}

func (p *part) free() {
	p.short.free()
	p.long.free()
	p.longRows.Free()
	p.partials.Free()
}
