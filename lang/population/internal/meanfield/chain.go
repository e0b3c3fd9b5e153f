package meanfield

import (
	"strconv"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/population/internal/expr"
)

// A state is one word: the tick, above agentBits for the selected agent's state.
// initialBit keeps the initial state apart from the later ones of a merged tick.
const (
	agentBits  = 20
	initialBit = 1 << (agentBits - 1)
)

func pack(agent int, tick int64) uint64 { return uint64(tick)<<agentBits | uint64(agent) }

func unpack(state []uint64) (agent int, tick int64) {
	return int(state[0] & (initialBit - 1)), int64(state[0] >> agentBits)
}

// A Chain follows one agent along a trajectory.
type Chain struct {
	Trajectory *Trajectory
	agent      int
	tick       int64
	// settled says that it takes the assumed end of the trajectory, if there is one.
	settled bool
	errors  errorRecord
	// formulas records the errors of the formulas, which it shares with its twin.
	formulas *errorRecord
	twin     *Chain // the settled one
}

// NewChain starts with the selected agent in the given state, at a tick that Seek returned.
func NewChain(t *Trajectory, agent int, tick int64, settled bool) *Chain {
	c := &Chain{Trajectory: t, agent: agent, tick: tick, settled: settled, formulas: &errorRecord{}}
	c.errors.assumed.Store(settled)
	if c.twin = c; !settled {
		c.twin = &Chain{Trajectory: t, agent: agent, tick: tick, settled: true, formulas: c.formulas}
		c.twin.twin = c.twin
	}
	return c
}

// At returns the chain of the same agent from another tick that Seek returned.
func (c *Chain) At(tick int64, settled bool) *Chain {
	return NewChain(c.Trajectory, c.agent, tick, settled)
}

// Settled returns the chain that merges ticks even where no box is proved.
func (c *Chain) Settled() *Chain { return c.twin }

// Deviation implements [lang.Approximate].
func (c *Chain) Deviation() lang.Deviation { return c.errors.deviation(c.tick, c.formulas) }

// Formula returns the function that gives the value of e in a state.
func (c *Chain) Formula(e *expr.Expr) func(state []uint64) float64 {
	program := expr.Compile(e)
	return func(state []uint64) float64 {
		agent, tick := unpack(state)
		at := expr.Point{Agent: agent, Initial: state[0]&initialBit != 0}
		var now moment
		if e.ReadsFractions() {
			now = c.Trajectory.at(tick)
			at.Fractions = now.fractions
		}
		var room [12]number.Ball
		values, doubts := program.Eval(&at, room[:])
		value := program.Output(values, 0)
		c.formulas.noteValue(value, now, doubts)
		return value.NeverFalselyExact()
	}
}

// Words implements [lang.Model].
func (*Chain) Words() int { return 1 }

// Initial implements [lang.Model].
func (c *Chain) Initial(yield func([]uint64) bool) error {
	yield([]uint64{pack(c.agent, c.tick) | initialBit})
	return nil
}

// Describe implements [lang.Model].
func (c *Chain) Describe(state []uint64) []lang.Variable {
	agent, tick := unpack(state)
	states := c.Trajectory.kernel.States
	vars := []lang.Variable{{Name: "tick", Value: tick}, {Name: "agent", Value: int64(agent), Text: states[agent].Name}}
	for s, fraction := range c.Trajectory.shown(nil, tick) {
		vars = append(vars, lang.Variable{Name: "frc(" + states[s].Name + ")", Text: strconv.FormatFloat(fraction, 'g', 6, 64)})
	}
	return vars
}

// Action implements [lang.ActionNamer].
func (c *Chain) Action(from, to []uint64) string {
	source, tick := unpack(from)
	target, _ := unpack(to)
	return c.Trajectory.kernel.Likeliest(source, target, &expr.Point{Fractions: c.Trajectory.at(tick).fractions})
}

// NewExpander implements [lang.Model].
func (c *Chain) NewExpander() lang.Expander {
	return &expander{chain: c, stepper: newStepper(c.Trajectory.kernel)}
}
