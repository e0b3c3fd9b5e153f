package chain

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang"
)

// A part is a set of commands of one module.
type part struct {
	commands []*command
	index    *index[*command]
	table    table
	// selectivity is the fewest bits that any of the guards fixes.
	selectivity int
}

func newPart(source *Part, action string, kind lang.Kind) *part {
	p := &part{commands: make([]*command, 0, len(source.Commands)), selectivity: 64}
	for i := range source.Commands {
		if source.Commands[i].Guard.Is(false) {
			continue
		}
		c := newCommand(&source.Commands[i], action, kind)
		known := 0
		for _, span := range c.spans {
			known += bits.Len64(span.Mask) - bits.Len64(span.Extra)
		}
		p.commands, p.selectivity = append(p.commands, c), min(p.selectivity, known)
	}
	return p
}

func (p *part) buildIndex() {
	const few = 8
	if p.table.slots != nil && len(p.commands) <= few { // the table is their index
		p.index = &index[*command]{entries: make([]entry[*command], len(p.commands))}
		for i, c := range p.commands {
			p.index.entries[i] = entry[*command]{c.test, c}
		}
		return
	}
	candidates := make([]candidate[*command], len(p.commands))
	for i, c := range p.commands {
		candidates[i] = candidate[*command]{test: &c.test, item: c, spans: c.spans}
	}
	p.index = newIndex(candidates)
}

// collect makes m the moves of the part's enabled commands.
func (p *part) collect(s []uint64, m *moves, w *workspace) {
	*m = moves{flips: m.flips[:0], apart: m.apart[:0]}
	for c := range p.index.enabled(s) {
		m.add(*c, s, w)
	}
	if len(m.apart) == 0 {
		m.merge()
	}
}

// enabled counts the part's enabled commands.
func (p *part) enabled(s []uint64) (count float64) {
	for range p.index.enabled(s) {
		count++
	}
	return count
}

// totalRate adds up the rates of the part's enabled commands.
func (p *part) totalRate(s []uint64) (total float64) {
	for c := range p.index.enabled(s) {
		total += (*c).totalRate(s)
	}
	return total
}
