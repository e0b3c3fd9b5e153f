package chain

import (
	"iter"
	"slices"
)

// A program is the commands of a system, arranged so that the enabled ones are found quickly.
type program struct {
	system  *System
	actions []action
	// An expander looks up each of tabulated, and finds all other steps in rules.
	tabulated []*part
	rules     *index[rule]
	tables    tables
	// widest is the most parts that any action has.
	widest int
	// everyRule finds every choice without a table. It is built when first needed.
	everyRule *index[rule]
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

// A namedPart is a Part in a Sync with the given action.
type namedPart struct {
	source *Part
	action string
}

func compile(system *System) *program {
	p := &program{system: system}
	p.tables.words = system.Words
	var (
		compiled = map[namedPart]*part{}
		fusion   = fuser{kind: system.Kind}
		solos    []part // by module: the commands that move alone
		indexed  []action
	)
	for _, sync := range system.Syncs {
		a := p.addAction(sync, compiled)
		if module := sync.Parts[0].Module; len(a.parts) == 1 {
			solos = append(solos, make([]part, max(0, module+1-len(solos)))...)
			solos[module].commands = append(solos[module].commands, a.parts[0].commands...)
		} else if fused := fusion.fuse(a.name, a.parts); fused != nil {
			indexed = append(indexed, action{parts: []*part{fused}})
		} else {
			indexed = append(indexed, a)
		}
	}
	for i := range solos {
		solo := &solos[i]
		if p.tables.add(solo); solo.table.slots != nil {
			solo.buildIndex()
			p.tabulated = append(p.tabulated, solo)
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
	p.rules = indexRules(indexed)
	return p
}

// addAction compiles a Sync, with the part that is least often enabled in the lead.
func (p *program) addAction(sync Sync, compiled map[namedPart]*part) action {
	a := action{name: sync.Action, parts: make([]*part, len(sync.Parts))}
	for i, source := range sync.Parts {
		key := namedPart{source, sync.Action}
		if compiled[key] == nil {
			compiled[key] = newPart(source, sync.Action, p.system.Kind)
		}
		a.parts[i] = compiled[key]
		if a.parts[i].selectivity > a.parts[0].selectivity {
			a.parts[0], a.parts[i] = a.parts[i], a.parts[0]
		}
	}
	for _, partner := range a.parts[1:] {
		if partner.index == nil {
			p.tables.add(partner)
			partner.buildIndex()
		}
	}
	p.actions, p.widest = append(p.actions, a), max(p.widest, len(a.parts))
	return a
}

func (p *program) allRules() *index[rule] {
	if p.everyRule == nil {
		p.everyRule = indexRules(p.actions)
	}
	return p.everyRule
}

// rulesInOrder yields the rules whose own commands are enabled in state s, in
// the order in which an expander takes them.
func (p *program) rulesInOrder(s []uint64) iter.Seq[rule] {
	return func(yield func(rule) bool) {
		for _, solo := range p.tabulated {
			for c := range solo.index.enabled(s) {
				if !yield(rule{command: *c}) {
					return
				}
			}
		}
		for r := range p.rules.enabled(s) {
			if !yield(*r) {
				return
			}
		}
	}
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

// choices counts the ways in which the partners can join the rule's command in state s.
func (r *rule) choices(s []uint64) float64 {
	count := 1.0
	for i := 0; i < len(r.partners) && count > 0; i++ {
		count *= r.partners[i].enabled(s)
	}
	return count
}

// rate adds up the rates of the rule's transitions in state s.
func (r *rule) rate(s []uint64) float64 {
	if r.choices(s) == 0 { // the rates of a blocked action may be wrong
		return 0
	}
	rate := r.command.totalRate(s)
	for _, partner := range r.partners {
		rate *= partner.totalRate(s)
	}
	return rate
}

// countChoices counts the choices that the rules offer in state s.
func countChoices(rules *index[rule], s []uint64) (total float64) {
	for r := range rules.enabled(s) {
		total += r.choices(s)
	}
	return total
}

// totalRate adds up the rates of the transitions that the rules offer in state s.
func totalRate(rules *index[rule], s []uint64) (total float64) {
	for r := range rules.enabled(s) {
		total += r.rate(s)
	}
	return total
}
