package chain

import "github.com/flyfast-mc/flyfast/lang"

// A chooser drives an expander through the commands of an MDP, and ends a
// choice after each. It must keep to the order of a walker.
type chooser struct {
	steps *expander
	ends  []uint32
	// picked and factors hold the command that each partner contributes to a choice.
	picked  []int
	factors []*moves

	_ [64]byte // keeps workers off each other's cache lines
}

func newChooser(p *program) *chooser {
	const cacheLine = 8 // in words
	return &chooser{steps: newExpander(p), picked: make([]int, p.widest+cacheLine), factors: make([]*moves, p.widest+cacheLine)}
}

// Choices adds the choices of state s. A deadlock has one, which stays.
func (c *chooser) Choices(s []uint64, out *lang.Choices) (err error) {
	e := c.steps
	returned := false // cheaper to ask than recover
	defer func() {
		if !returned {
			err = e.program.system.failure(recover(), s)
		}
	}()
	e.begin(&out.Transitions)
	c.ends = out.Ends
	fits := c.lookUp(s) && c.search(s) && (e.n > e.start || c.end(s))
	returned = true
	if fits {
		out.Ends = c.ends
	}
	return e.deliver(&out.Transitions, len(s), fits)
}

// end closes a choice. Like the methods below, it returns false if there is no room.
func (c *chooser) end(s []uint64) bool {
	if !c.steps.loop(s) {
		return false
	}
	c.ends = append(c.ends, uint32(c.steps.n))
	return true
}

// lookUp adds the choices of the tabulated modules.
func (c *chooser) lookUp(s []uint64) bool {
	e := c.steps
	parts := e.program.tabulated
	for i := 0; i < len(parts); i++ {
		if parts[i].table.isShort {
			if i += c.lookUpShort(s[0], parts[i:]); i == len(parts) {
				break
			}
		}
		m := parts[i].table.slot(s).Load()
		if m == nil {
			m = e.miss(parts[i], s)
		}
		if m.count > len(e.probs)-e.n {
			return false
		}
		end := e.n
		for j := range m.apart {
			end += m.apart[j].count
			c.ends = append(c.ends, uint32(end))
		}
		e.emit(s, m)
	}
	return true
}

// lookUpShort is the usual case of lookUp for a state of one word. It calls
// nothing, so it runs in registers. It returns how many parts it could handle.
func (c *chooser) lookUpShort(word uint64, parts []*part) (handled int) {
	e, ends := c.steps, c.ends[:cap(c.ends)]
	n, closed := e.n, len(c.ends)
	for _, p := range parts {
		m := p.table.shortSlot(word).Load()
		if m == nil || !p.table.isShort || m.count > min(len(e.probs)-n, len(ends)-closed) {
			break
		}
		for i := range m.flips {
			f := &m.flips[i]
			e.targets[n], e.probs[n] = word^f.bits, f.p
			n++
			ends[closed] = uint32(n) // the next step overwrites this, unless the choice ends here
			closed += int(f.closes)
		}
		handled++
	}
	e.n, c.ends = n, ends[:closed]
	return handled
}

// search adds the choices of the rules whose commands are enabled.
func (c *chooser) search(s []uint64) bool {
	e := c.steps
	for r := range e.program.rules.enabled(s) {
		var fits bool
		switch {
		case len(r.partners) > 0:
			fits = !e.findFactors(s, r) || c.combine(s, r.command, e.factors[:len(r.partners)])
		case r.command.plain != nil:
			fits = e.takePlain(s, r.command.plain) && c.end(s)
		default:
			fits = e.take(s, r.command) && c.end(s)
		}
		if !fits {
			return false
		}
	}
	return true
}

// combine adds a choice for each way to pick one command of every partner.
// The pick of the last partner changes fastest.
func (c *chooser) combine(s []uint64, lead *command, partners []*moves) bool {
	picked, factors, size := c.picked[:len(partners)], c.factors[:len(partners)], 1
	for i, m := range partners {
		picked[i], factors[i] = 0, &m.apart[0]
		if size *= m.count; size > MaxSuccessors {
			lead.failTooMany()
		}
	}
	for c.steps.join(s, lead, factors) && c.end(s) {
		i := len(partners) - 1
		for ; i >= 0 && picked[i] == len(partners[i].apart)-1; i-- {
			picked[i], factors[i] = 0, &partners[i].apart[0]
		}
		if i < 0 {
			return true
		}
		picked[i]++
		factors[i] = &partners[i].apart[picked[i]]
	}
	return false
}

// onlyChoice reads a chain as an MDP that leaves nothing to choose.
type onlyChoice struct{ steps lang.Expander }

func (o onlyChoice) Choices(s []uint64, out *lang.Choices) error {
	if err := o.steps.Successors(s, &out.Transitions); err != nil {
		return err
	}
	out.End()
	return nil
}
