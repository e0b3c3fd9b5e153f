package chain

// A plainBranch has a constant probability, computes nothing, and lies in a
// state of at most two words. Most branches of most models are plain.
type plainBranch struct {
	p          float64
	clear, add [2]uint64
}

// makePlain sets c.plain if all branches are plain.
func (c *command) makePlain(words int) {
	if words > 2 || c.probs != nil || c.plain != nil {
		return
	}
	for i := range c.branches {
		if b := &c.branches[i]; b.first.computed != nil || b.more != nil && b.more[0].computed != nil {
			return
		}
	}
	c.plain = make([]plainBranch, 0, len(c.branches))
	for _, b := range c.branches {
		plain := plainBranch{p: b.p}
		plain.clear[b.first.word], plain.add[b.first.word] = b.first.clear, b.first.add
		for _, w := range b.more {
			plain.clear[w.word], plain.add[w.word] = w.clear, w.add
		}
		if b.p > 0 {
			c.plain = append(c.plain, plain)
		}
	}
}

// takePlain adds the steps of a plain command. It calls nothing, so it runs in registers.
func (e *expander) takePlain(s []uint64, branches []plainBranch) bool {
	n := e.n
	if len(branches) > len(e.probs)-n {
		return false
	}
	e.choices++
	if len(s) == 1 {
		for i := range branches {
			b := &branches[i]
			if word := s[0]&^b.clear[0] + b.add[0]; word != s[0] {
				e.targets[n], e.probs[n] = word, b.p
				n++
			} else {
				e.stay += b.p
			}
		}
	} else {
		for i := range branches {
			b := &branches[i]
			if low, high := s[0]&^b.clear[0]+b.add[0], s[1]&^b.clear[1]+b.add[1]; low != s[0] || high != s[1] {
				e.targets[2*n+1], e.targets[2*n], e.probs[n] = high, low, b.p
				n++
			} else {
				e.stay += b.p
			}
		}
	}
	e.n = n
	return true
}
