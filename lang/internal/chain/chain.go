package chain

import (
	"math/bits"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// A Chain is a compiled System. It is a [lang.Model] and a [lang.ActionNamer].
// The methods that compile something more (Reward, IsInitial and IsDeadlock)
// must be called one at a time; what they return is safe for concurrent use.
type Chain struct {
	system  *System
	actions []action
	// Successors looks up each of tabulated, and finds all other steps in rules.
	tabulated []*part
	rules     *index[rule]
	// widest is the most parts that any action has.
	widest int
	// init is the compiled init block, if there is one.
	init func([]uint64) bool
	// choices finds every choice without a table. It is built when first needed.
	choices *index[rule]

	// How much of the limits on tables and fused commands is used.
	slots, fused int
	filled       atomic.Int64
	builder      expr.Builder
}

// An action is a compiled Sync. Its first part leads: the others are asked only
// when one of its commands is enabled.
type action struct {
	name  string
	parts []*part
}

// A rule is a command and the parts that must move with it.
type rule struct {
	command  *command
	partners []*part
}

// New compiles a system.
func New(system *System) *Chain {
	c := &Chain{system: system}
	if system.Init != nil {
		c.init = system.Init.Truth()
	}
	var (
		compiled = map[*Part]*part{}
		solos    []part // by module: the commands that move alone
		indexed  []action
	)
	for _, sync := range system.Syncs {
		a := newAction(sync, compiled)
		c.actions, c.widest = append(c.actions, a), max(c.widest, len(a.parts))
		c.preparePartners(a)
		if module := sync.Parts[0].Module; len(a.parts) == 1 {
			solos = append(solos, make([]part, max(0, module+1-len(solos)))...)
			solos[module].commands = append(solos[module].commands, a.parts[0].commands...)
		} else if fused := c.fuse(a); fused != nil {
			indexed = append(indexed, action{parts: []*part{fused}})
		} else {
			indexed = append(indexed, a)
		}
	}
	for i := range solos {
		solo := &solos[i]
		if c.tabulate(solo); solo.table.slots != nil {
			solo.buildIndex()
			c.tabulated = append(c.tabulated, solo)
		} else {
			indexed = append(indexed, action{parts: []*part{solo}})
		}
	}
	for _, a := range indexed {
		if len(a.parts) == 1 {
			for _, command := range a.parts[0].commands {
				command.makePlain(system.Words)
			}
		}
	}
	c.rules = indexRules(indexed)
	return c
}

func (c *Chain) preparePartners(a action) {
	for _, partner := range a.parts[1:] {
		if partner.index == nil {
			c.tabulate(partner)
			partner.buildIndex()
		}
	}
}

func newAction(sync Sync, compiled map[*Part]*part) action {
	a := action{name: sync.Action, parts: make([]*part, len(sync.Parts))}
	for i, source := range sync.Parts {
		p := compiled[source]
		if p == nil {
			p = newPart(source)
			compiled[source] = p
		}
		if a.parts[i] = p; p.selectivity > a.parts[0].selectivity {
			a.parts[0], a.parts[i] = p, a.parts[0]
		}
	}
	return a
}

func newPart(source *Part) *part {
	p := &part{commands: make([]*command, 0, len(source.Commands)), selectivity: 64}
	for i := range source.Commands {
		if source.Commands[i].Guard.Is(false) {
			continue
		}
		c := newCommand(&source.Commands[i])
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

func indexRules(actions []action) *index[rule] {
	var candidates []candidate[rule]
	for _, a := range actions {
		candidates = slices.Grow(candidates, len(a.parts[0].commands))
		for _, c := range a.parts[0].commands {
			candidates = append(candidates, candidate[rule]{test: &c.test, item: rule{c, a.parts[1:]}, spans: c.spans})
		}
	}
	return newIndex(candidates)
}

// countChoices counts the choices that the rules offer in state s.
func countChoices(rules *index[rule], s []uint64) (total float64) {
	for n := rules; n != nil; n = n.after(s) {
		for i := range n.entries {
			if e := &n.entries[i]; e.Matches(s) && e.Confirms(s) {
				count := 1.0
				for j := 0; j < len(e.item.partners) && count > 0; j++ {
					count *= e.item.partners[j].enabled(s)
				}
				total += count
			}
		}
	}
	return total
}

func (c *Chain) allChoices() *index[rule] {
	if c.choices == nil {
		c.choices = indexRules(c.actions)
	}
	return c.choices
}

// IsDeadlock returns the test for a state that has no choice.
func (c *Chain) IsDeadlock() func([]uint64) bool {
	choices := c.allChoices()
	return func(s []uint64) bool { return countChoices(choices, s) == 0 }
}

// Words is the width of a state.
func (c *Chain) Words() int { return c.system.Words }

// Describe lists the variables in the order of their declarations, globals first.
func (c *Chain) Describe(s []uint64) []lang.Variable {
	described := make([]lang.Variable, len(c.system.Vars))
	for i, v := range c.system.Vars {
		described[i] = lang.Variable{Name: v.Name, Value: v.Value(s)}
		if v.Type == syntax.Bool {
			described[i].Text = strconv.FormatBool(described[i].Value != 0)
		}
	}
	return described
}

// failure turns what recover returned in state s into an error that shows the state.
func (c *Chain) failure(recovered any, s []uint64) error {
	err := syntax.Caught(recovered)
	err.State = c.Describe(s)
	return err
}

// Checked returns f with its failures turned into errors that show the state.
func Checked[T bool | float64](c *Chain, f func([]uint64) T, fallible bool) func([]uint64) (T, error) {
	if !fallible {
		return func(s []uint64) (T, error) { return f(s), nil }
	}
	return func(s []uint64) (value T, err error) {
		returned := false // cheaper to ask than recover
		defer func() {
			if !returned {
				err = c.failure(recover(), s)
			}
		}()
		value = f(s)
		returned = true
		return value, nil
	}
}
