package translate

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// maxBranches limits a model with its synchronisations written out.
const maxBranches = 4_000_000

// The memory of each piece of a command, translated and compiled, without its expressions.
const (
	commandBytes = 720
	branchBytes  = 360
	assignBytes  = 112
)

// A party is the moves that one instance, or several as one, bring to a synchronisation.
type party struct {
	module int
	moves  []move
}

// A meeting is a Sync, with the legs of its branches.
type meeting struct {
	action  string
	parties []party
}

// A composer makes the steps of the whole system.
type composer struct {
	*evaluator
	system   *chain.System
	meetings []meeting
	// branches counts those of the system, and gives them their tags.
	branches int
}

func compose(l *layout) []meeting {
	c := &composer{evaluator: l.evaluator, system: l.system}
	reader := edgeReader{evaluator: l.evaluator, box: expr.NewBox(l.system.Vars, maxRateWork)}
	offers := make([]map[string][]move, len(l.instances))
	for i, in := range l.instances {
		offers[i] = reader.offers(in)
		c.meet("", []party{{module: i, moves: offers[i][""]}})
	}
	for _, sync := range l.model.Syncs {
		var parties []party
		for i, action := range sync.Actions {
			if action != "" {
				parties = append(parties, party{module: i, moves: offers[i][action]})
			}
		}
		c.meet(sync.Result, c.disentangled(sync, parties))
	}
	return c.meetings
}

func isBlocked(parties []party) bool {
	return len(parties) == 0 || slices.ContainsFunc(parties, func(p party) bool { return len(p.moves) == 0 })
}

// meet adds a Sync. It gets commands of its own, so that a reward can tell its branches from all others.
func (c *composer) meet(action string, parties []party) {
	if isBlocked(parties) {
		return
	}
	sync := chain.Sync{Action: action}
	for i := range parties {
		p := &parties[i]
		p.moves = slices.Clone(p.moves)
		part := &chain.Part{Module: p.module, Commands: make([]chain.Command, len(p.moves))}
		for j := range p.moves {
			m := &p.moves[j]
			m.Branches = slices.Clone(m.Branches)
			c.Budget.Charge(m.Pos, commandBytes)
			for k := range m.Branches {
				c.count(m.Pos, len(m.Branches[k].Assigns))
				m.Branches[k].Tag = c.branches
			}
			part.Commands[j] = m.Command
		}
		sync.Parts = append(sync.Parts, part)
	}
	c.system.Syncs, c.meetings = append(c.system.Syncs, sync), append(c.meetings, meeting{action: action, parties: parties})
}

func (c *composer) count(pos lang.Position, assigns int) {
	c.Budget.Charge(pos, branchBytes+assigns*assignBytes)
	if c.branches++; c.branches > maxBranches {
		failTooManyBranches(pos)
	}
}

func failTooManyBranches(pos lang.Position) {
	syntax.Fail(pos, "with its synchronisations written out, the model has more than the limit of %d destinations", maxBranches)
}

// disentangled joins into one the parties whose assignments depend on each
// other. The rest stay apart, and their combinations are never written out.
func (c *composer) disentangled(sync model.Sync, parties []party) (apart []party) {
	if len(parties) < 2 || isBlocked(parties) {
		return parties
	}
	var together []party
	for i, tied := range entangled(c.evaluator, parties) {
		if tied {
			together = append(together, parties[i])
		} else {
			apart = append(apart, parties[i])
		}
	}
	if together == nil {
		return apart
	}
	joint := together[0]
	for _, p := range together[1:] {
		joint.moves = c.pairs(sync.Pos, joint.moves, p.moves)
	}
	for _, m := range joint.moves {
		for i := range m.Branches {
			m.Branches[i].Assigns = updates(c.evaluator, m.legs[i])
		}
	}
	return append(apart, joint)
}

// pairs returns each move on the left with each on the right, as yet without updates.
func (c *composer) pairs(pos lang.Position, left, right []move) (joint []move) {
	size := func(moves []move) (branches float64) {
		for _, m := range moves {
			branches += float64(len(m.Branches))
		}
		return branches
	}
	if size(left)*size(right) > float64(maxBranches-c.branches) {
		failTooManyBranches(pos)
	}
	for _, l := range left {
		for _, r := range right {
			m := move{Command: chain.Command{Pos: l.Pos, Guard: c.test(pos, pctl.And, l.Guard, r.Guard)}}
			for i, first := range l.Branches {
				for j, second := range r.Branches {
					legs := slices.Concat(l.legs[i], r.legs[j])
					c.Budget.Charge(pos, branchBytes/2+24*len(legs))
					c.spend(pos, len(legs))
					m.Branches = append(m.Branches, chain.Branch{Pos: first.Pos, Prob: c.times(pos, first.Prob, second.Prob)})
					m.legs = append(m.legs, legs)
				}
			}
			joint = append(joint, m)
		}
	}
	return joint
}
