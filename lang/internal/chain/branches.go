package chain

import (
	"math"
	"sync"

	"github.com/flyfast-mc/flyfast/lang"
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
		if p.system.Kind != lang.DTMC {
			choices = 1
		}
		w := walkers.Get().(*walker)
		defer walkers.Put(w)
		var branch pctl.Branch
		w.eachChoice(s, func() bool {
			more := w.eachTransition(s, func(target []uint64, weight float64) bool {
				branch.Target, branch.Weight = target, max(weight/choices, math.SmallestNonzeroFloat64)
				err = visit(branch, w.commands[0].action)
				return err == nil
			})
			if p.system.Kind == lang.MDP {
				branch.Choice++
			}
			return more
		})
		return err
	}
}
