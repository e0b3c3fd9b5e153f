package chain

import (
	"sync"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// Branches returns a function that visits each transition out of a state with
// its action, in the order of the branches of a reward.
func (c *Chain) Branches() func(s []uint64, visit func(pctl.Branch, string) error) error {
	p := c.program
	rules := p.allRules()
	walkers := sync.Pool{New: func() any { return &walker{program: p} }}
	return func(s []uint64, visit func(pctl.Branch, string) error) (err error) {
		defer p.system.catch(s, &err)
		choices := countChoices(rules, s)
		if choices == 0 {
			return visit(pctl.Branch{Target: s, Weight: 1}, "")
		}
		w := walkers.Get().(*walker)
		defer walkers.Put(w)
		return w.eachBranch(s, choices, func() {}, func(branch pctl.Branch) error { return visit(branch, w.commands[0].action) })
	}
}
