package resolve

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// maxCompositionWork limits the commands that composing a system passes around.
const maxCompositionWork = 16 * MaxCommands

// A process is some modules in parallel: what they offer for each action of
// their alphabet, and under "" what they do unobserved.
type process struct {
	offers []*offer
	byName map[string]*offer
}

// An offer lists the sets of parts that can perform an action together. With
// none, the action is blocked.
type offer struct {
	action string
	ways   [][]*chain.Part
}

// offer adds the action to the alphabet, and returns its offer.
func (p *process) offer(action string) *offer {
	const few = 8
	if p.byName == nil && len(p.offers) > few {
		p.byName = map[string]*offer{}
		for _, o := range p.offers {
			p.byName[o.action] = o
		}
	}
	if p.byName == nil {
		if i := slices.IndexFunc(p.offers, func(o *offer) bool { return o.action == action }); i >= 0 {
			return p.offers[i]
		}
	} else if o := p.byName[action]; o != nil {
		return o
	}
	o := &offer{action: action}
	if p.offers = append(p.offers, o); p.byName != nil {
		p.byName[action] = o
	}
	return o
}

type composer struct {
	*Model
	// modules and systems lose each entry as it is used.
	modules []*process
	systems map[string]*parse.Process
	work    int
}

// compose returns the steps of the whole system.
func (m *Model) compose(modules []*process) (syncs []chain.Sync) {
	c := &composer{Model: m, modules: modules}
	var whole *process
	if file := m.program.File; len(file.Systems) == 0 {
		whole = c.parallel(file.Modules[0].Pos, modules, everyAction)
	} else {
		whole = c.root(file.Systems)
	}
	for _, o := range whole.offers {
		for _, parts := range o.ways {
			syncs = append(syncs, chain.Sync{Action: o.action, Parts: parts})
		}
	}
	return syncs
}

func everyAction(string) bool { return true }

func (c *composer) root(systems []parse.System) *process {
	root := systems[0]
	c.systems = map[string]*parse.Process{}
	for _, s := range systems {
		if c.systems[s.Name] != nil {
			syntax.Fail(s.Pos, "two system blocks have the same name, or none")
		}
		if c.systems[s.Name] = s.Body; s.Name == "" {
			root = s
		}
	}
	c.systems[root.Name] = nil
	whole := c.process(root.Body, 1)
	if i := slices.IndexFunc(c.modules, func(p *process) bool { return p != nil }); i >= 0 {
		syntax.FailHint(root.Pos, "it must name every module once", "the system leaves out module %s", c.program.modules[i].Name)
	}
	return whole
}

func (c *composer) process(p *parse.Process, depth int) *process {
	c.scope.builder.Budget.Nest(p.Pos, depth)
	args := make([]*process, len(p.Args))
	for i, arg := range p.Args {
		args[i] = c.process(arg, depth+1)
	}
	listed := map[string]string{} // each action that p names, and what it becomes
	for _, action := range p.Actions {
		c.checkAction(action)
		listed[action.Name] = ""
	}
	switch p.Op {
	case parse.ModuleRef:
		return c.takeModule(p.Ident)
	case parse.SystemRef:
		return c.process(c.takeSystem(p.Ident), depth+1)
	case parse.Parallel:
		return c.parallel(p.Pos, args, everyAction)
	case parse.Interleave, parse.SyncOn:
		for _, action := range p.Actions { // a side that lacks it blocks it
			args[0].offer(action.Name)
			args[1].offer(action.Name)
		}
		return c.parallel(p.Pos, args, func(action string) bool { _, ok := listed[action]; return ok })
	}
	for _, r := range p.Renames {
		c.checkAction(r.From)
		if _, twice := listed[r.From.Name]; twice {
			syntax.Fail(r.From.Pos, "%s is renamed twice", r.From.Name)
		}
		listed[r.From.Name], c.actions[r.To.Name] = r.To.Name, true
	}
	return c.relabel(p.Pos, args[0], listed)
}

func (c *composer) takeModule(name parse.Ident) *process {
	mod := c.program.moduleNames[name.Name]
	if mod == nil {
		syntax.FailHint(name.Pos, suggest(name.Name, c.program.moduleNames), "unknown module %s", name.Name)
	}
	p := c.modules[mod.id]
	if p == nil {
		syntax.Fail(name.Pos, "the system names module %s twice", name.Name)
	}
	c.modules[mod.id] = nil
	return p
}

func (c *composer) takeSystem(name parse.Ident) *parse.Process {
	body, known := c.systems[name.Name]
	if !known {
		syntax.FailHint(name.Pos, suggest(name.Name, c.systems), "unknown system %q", name.Name)
	}
	if body == nil {
		syntax.Fail(name.Pos, "the system %q is used twice, or inside itself", name.Name)
	}
	c.systems[name.Name] = nil
	return body
}

func (c *composer) relabel(pos lang.Position, p *process, renames map[string]string) *process {
	result := &process{}
	for _, o := range p.offers {
		action, renamed := renames[o.action]
		if !renamed {
			action = o.action
		}
		c.spend(pos, 1+len(o.ways))
		into := result.offer(action)
		into.ways = append(into.ways, o.ways...)
	}
	return result
}

// parallel joins processes. Those that have an action take it together if it is shared.
func (c *composer) parallel(pos lang.Position, processes []*process, shared func(action string) bool) *process {
	result := &process{}
	for _, p := range processes {
		for _, o := range p.offers {
			c.spend(pos, 1+len(o.ways))
			known := len(result.offers)
			into := result.offer(o.action)
			if len(result.offers) > known || o.action == "" || !shared(o.action) {
				into.ways = append(into.ways, o.ways...)
			} else {
				into.ways = c.pairs(pos, into.ways, o.ways)
			}
		}
	}
	return result
}

// pairs joins each way on the left with each on the right.
func (c *composer) pairs(pos lang.Position, left, right [][]*chain.Part) (ways [][]*chain.Part) {
	for _, l := range left {
		for i, r := range right {
			if i < len(right)-1 { // the last pair can extend l in place, which keeps a long || linear
				commands := 0
				for _, part := range slices.Concat(l, r) {
					commands += len(part.Commands)
				}
				c.spend(pos, 16*commands)
				c.scope.builder.Budget.Charge(pos, commands*commandBytes/2)
				ways = append(ways, slices.Concat(l, r))
			} else {
				c.spend(pos, len(r))
				ways = append(ways, append(l, r...))
			}
		}
	}
	return ways
}

func (c *composer) spend(pos lang.Position, work int) {
	if c.work += work; c.work > maxCompositionWork {
		syntax.Fail(pos, "with each way to synchronise written out, this system has more than the limit of %d commands", MaxCommands)
	}
}
