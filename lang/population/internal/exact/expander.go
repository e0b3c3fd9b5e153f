package exact

import (
	"fmt"
	"math"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/population/internal/kernel"
)

// Limits on one state. They keep a call of Successors to a second or two, and its
// room, of up to four entries per successor, within what the checker offers.
const (
	MaxSuccessors = 4_000_000
	MaxProducts   = 100_000_000
)

// An expander convolves one multinomial per agent state. It first bounds the
// size of every intermediate result, and then works in room borrowed from its
// caller's Transitions, so all large scratch space is inside the memory budget.
type expander struct {
	*Chain
	rows    *kernel.Evaluator
	entries []entry // the rows of all crowds
	own     []entry // the selected agent's row
	crowds  []crowd
	certain []uint64 // where the agents without a choice go
	rests   []float64

	// Crowds that share a target form a group. Only inside one can two
	// outcomes have the same sum.
	groups kernel.Groups
	sizes  []groupSize
}

// An entry is a positive element of a row of K, rounded once.
type entry struct {
	To   int
	Prob float64
}

// A crowd is the agents, other than the selected one, that share a state with a choice.
type crowd struct {
	agents uint64
	row    []entry
	// outcomes is the size of its multinomial, and sums bounds the size of the
	// convolution up to and including it.
	outcomes, sums float64
	collides       bool
}

type groupSize struct{ states, agents, sums float64 }

// NewExpander implements [lang.Model].
func (c *Chain) NewExpander() lang.Expander {
	n := len(c.layout.Counts)
	return &expander{
		Chain: c, rows: c.kernel.NewEvaluator(), certain: make([]uint64, c.layout.Words),
		groups: make(kernel.Groups, n), sizes: make([]groupSize, n),
	}
}

func (e *expander) Successors(state []uint64, out *lang.Transitions) error {
	if err := e.gather(state); err != nil {
		return err
	}
	need := e.plan()
	if need.sums*float64(len(e.own)) > MaxSuccessors || need.products*float64(e.layout.Words) > MaxProducts {
		return e.refuse(state, need)
	}
	words, used := e.layout.Words, len(out.Probs)
	sums, outcomes, slots := int(need.sums), int(need.outcomes)+1, int(need.slots)
	keys, probs, err := out.Extend(max(sums+outcomes+slots, sums*len(e.own)), words)
	if err != nil {
		return err
	}
	room := vectors{keys, probs, words}
	copy(room.key(0), e.certain)
	room.probs[0] = 1
	total := room.slice(0, 1)
	for _, c := range e.crowds {
		step := e.multinomial(room.slice(sums, sums+outcomes), c)
		if c.collides {
			total = total.convolve(step, room.slice(sums+outcomes, sums+outcomes+slotsPerSum*int(c.sums)), out.Stopped)
		} else {
			total = total.product(step)
		}
		if out.Stopped() {
			return lang.ErrStopped
		}
	}
	e.noteRoundings(e.countRoundings())
	used += e.moveSelected(total)
	out.Targets, out.Probs = out.Targets[:used*words], out.Probs[:used]
	return nil
}

// countRoundings bounds the error of a successor. A binomial weight is at most one
// step per agent from the mode, and is divided by a sum of such weights. A
// convolution adds at most one term per outcome.
func (e *expander) countRoundings() uint64 {
	count := 2.0
	for _, c := range e.crowds {
		targets := float64(len(c.row))
		perStep := targets + 6
		count += (targets - 1) * (float64(c.agents)*(2*perStep+1) + 4)
		if c.collides {
			count += c.outcomes
		}
	}
	return uint64(count)
}

// gather evaluates the rows of the occupied states.
func (e *expander) gather(state []uint64) error {
	e.entries, e.crowds = e.entries[:0], e.crowds[:0]
	clear(e.certain)
	selected := e.agent(state)
	for s, field := range e.layout.Counts {
		agents := field.Get(state)
		if agents == 0 {
			continue
		}
		start := len(e.entries)
		balls, fault := e.rows.Row(s, &expr.Point{Layout: e.layout, Packed: state})
		if fault != nil {
			return e.kernel.Explain(fault, fmt.Sprintf("among %d agents", e.layout.Size), e.fractions(state))
		}
		for _, ball := range balls {
			if ball.Prob.Hi > 0 {
				e.entries = append(e.entries, entry{ball.To, min(ball.Prob.Hi, 1)})
			}
		}
		row := e.entries[start:]
		if s == selected {
			e.own = row
			agents--
		}
		if len(row) == 1 {
			e.layout.Counts[row[0].To].Add(e.certain, agents)
		} else if agents > 0 {
			e.crowds = append(e.crowds, crowd{agents: agents, row: row})
		}
	}
	return nil
}

// needs bound the lists, the hash table and the work of one state.
type needs struct{ sums, outcomes, slots, products float64 }

func (e *expander) plan() needs {
	e.groups.Reset()
	for s := range e.sizes {
		e.sizes[s] = groupSize{states: 1, sums: 1}
	}
	need := needs{sums: 1}
	for i := range e.crowds {
		c := &e.crowds[i]
		c.outcomes = spreads(float64(c.agents), float64(len(c.row)))
		root := e.groups.Find(c.row[0].To)
		joint := e.sizes[root]
		for _, entry := range c.row[1:] {
			other := e.groups.Find(entry.To)
			if other == root {
				c.collides = true
				continue
			}
			e.groups.Join(root, other)
			size := e.sizes[other]
			joint = groupSize{joint.states + size.states, joint.agents + size.agents, joint.sums * size.sums}
		}
		apart := need.sums / joint.sums
		joint.agents += float64(c.agents)
		joint.sums *= c.outcomes
		if c.collides {
			joint.sums = min(joint.sums, spreads(joint.agents, joint.states))
			need.slots = slotsPerSum * apart * joint.sums
		}
		e.sizes[root] = joint
		c.sums = apart * joint.sums
		need.products += need.sums * c.outcomes
		need.sums, need.outcomes = c.sums, max(need.outcomes, c.outcomes)
		if need.sums > MaxSuccessors {
			break // before the bounds stop being exact whole numbers
		}
	}
	return need
}

// spreads counts the ways to spread agents over states. It is exact up to
// MaxSuccessors, and beyond that only says so.
func spreads(agents, states float64) float64 {
	few, many := min(agents, states-1), max(agents, states-1)
	ways := 1.0
	for i := 1.0; i <= few && ways <= MaxSuccessors; i++ {
		ways = math.Round(ways * (many + i) / i)
	}
	return ways
}

func (e *expander) refuse(state []uint64, need needs) error {
	excess := fmt.Sprintf("may have more than %d successors", MaxSuccessors)
	if need.sums*float64(len(e.own)) <= MaxSuccessors {
		excess = fmt.Sprintf("needs more than %d operations for its successors", MaxProducts)
	}
	return fmt.Errorf("%d agents are too many for the exact semantics: state %s %s; use fewer agents, or the mean-field semantics",
		e.layout.Size, lang.Format(e.Describe(state)), excess)
}

// moveSelected combines the others' counts with each move of the selected
// agent, in place, and returns the number of successors.
func (e *expander) moveSelected(others vectors) int {
	n := others.len()
	all := others.slice(0, n*len(e.own))
	for i := len(e.own) - 1; i >= 0; i-- {
		move := e.certain // free by now
		clear(move)
		e.layout.Agent.Add(move, uint64(e.own[i].To))
		e.layout.Counts[e.own[i].To].Add(move, 1)
		all.slice(i*n, (i+1)*n).setShifted(others, move, e.own[i].Prob)
	}
	return all.len()
}
