package numeric

import (
	"math/big"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/eliminate"
	"github.com/flyfast-mc/flyfast/engine/internal/mdp/process"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
)

// A longChain solves a chain in long numbers. Like package eliminate it removes
// states without subtracting, but it is made for precision and not for speed.
// Its numbers live on the Go heap, and are charged to the budget by estimate.
type longChain struct {
	run   *run.Run
	bits  uint
	limit float64

	rows []longRow
	// order lists the states as they were removed.
	order []uint32
	work  float64
	// numbers counts those that the rows hold, and charged is what has been paid.
	numbers int
	charged int64
}

type longRow struct {
	targets []uint32
	probs   []*big.Float
	// total is what the row was divided by when its state was removed.
	leave, total big.Float
	// weights are those of the transitions from sources, when the state was removed.
	weights []*big.Float
	// sources may list states that are gone.
	sources []uint32
	gone    bool
}

// charge makes sure that so many more numbers, and as much garbage, are paid for.
func (c *longChain) charge(numbers int) error {
	c.numbers += numbers
	due := int64(c.numbers)*2*(96+int64(c.bits)/4) - c.charged
	if due <= 0 {
		return nil
	}
	err := c.run.Budget.Charge(due)
	if err == nil {
		c.charged += due
	}
	return err
}

func (c *longChain) release() { _ = c.run.Budget.Charge(-c.charged) }

func (c *longChain) number() *big.Float { return new(big.Float).SetPrec(c.bits) }

func (c *longChain) setRow(p *process.Process, state, choice, hub uint32) {
	row, probs := &c.rows[state], p.Probs(choice)
	row.leave.SetPrec(c.bits).SetFloat64(p.Leave(choice))
	for i, target := range p.Targets(choice) {
		prob := c.number().SetFloat64(probs[i])
		if target == hub {
			row.leave.Add(&row.leave, prob)
		} else if target != state {
			row.targets, row.probs = append(row.targets, target), append(row.probs, prob)
			c.rows[target].sources = append(c.rows[target].sources, state)
		}
	}
}

// factor takes the chain of a policy, and removes all states, those with the fewest
// neighbours first. To enter hub, which may be None, is to leave the chain.
func (c *longChain) factor(p *process.Process, policy []uint32, hub uint32) error {
	const numbersPerState = 8 // with those of the caller
	c.rows, c.order, c.work, c.numbers = nil, c.order[:0], 0, 0
	if err := c.charge(numbersPerState*len(policy) + p.Transitions()); err != nil {
		return err
	}
	c.rows = make([]longRow, len(policy))
	for state, choice := range policy {
		c.setRow(p, uint32(state), choice, hub)
	}
	for cheap := 4; len(c.order) < len(c.rows); cheap += cheap / 2 {
		for state := range uint32(len(c.rows)) {
			row := &c.rows[state]
			if row.gone {
				continue
			}
			row.sources = slices.DeleteFunc(row.sources, func(source uint32) bool { return c.rows[source].gone })
			if len(row.sources)*len(row.targets) > cheap {
				continue
			}
			if err := c.remove(state); err != nil {
				return err
			}
			c.order = append(c.order, state)
		}
	}
	return nil
}

// solve returns the values of a factored chain. They mean nothing if the time is over.
func (c *longChain) solve(gain func(state int, into *big.Float)) []big.Float {
	values, term := make([]big.Float, len(c.rows)), c.number()
	for state := range values {
		gain(state, values[state].SetPrec(c.bits))
	}
	for _, state := range c.order {
		if c.run.Poll() != nil {
			return values
		}
		row, value := &c.rows[state], &values[state]
		value.Quo(value, &row.total)
		for i, source := range row.sources {
			values[source].Add(&values[source], term.Mul(row.weights[i], value))
		}
	}
	for _, state := range slices.Backward(c.order) {
		if c.run.Poll() != nil {
			return values
		}
		row, value := &c.rows[state], &values[state]
		for i, target := range row.targets {
			value.Add(value, term.Mul(row.probs[i], &values[target]))
		}
	}
	return values
}

// remove makes the predecessors of a state jump over it.
func (c *longChain) remove(state uint32) error {
	row := &c.rows[state]
	total, term := row.total.Set(&row.leave), c.number()
	for _, p := range row.probs {
		total.Add(total, p)
	}
	for _, p := range row.probs {
		p.Quo(p, total)
	}
	row.leave.Quo(&row.leave, total)
	row.gone = true
	added := 0
	for _, source := range row.sources {
		from := &c.rows[source]
		at := slices.Index(from.targets, state)
		via := from.probs[at]
		from.targets, from.probs = slices.Delete(from.targets, at, at+1), slices.Delete(from.probs, at, at+1)
		row.weights = append(row.weights, via)
		from.leave.Add(&from.leave, term.Mul(via, &row.leave))
		for i, target := range row.targets {
			if target == source { // a self-loop is divided out by leaving it out
				continue
			}
			at := slices.Index(from.targets, target)
			if at < 0 {
				at, added = len(from.targets), added+1
				from.targets, from.probs = append(from.targets, target), append(from.probs, c.number())
				c.rows[target].sources = append(c.rows[target].sources, source)
			}
			from.probs[at].Add(from.probs[at], term.Mul(via, row.probs[i]))
		}
		c.work += float64((len(row.targets) + 2) * (1 + len(from.targets)/256))
	}
	if c.work > c.limit {
		return eliminate.ErrCostly
	}
	if err := c.charge(added); err != nil {
		return err
	}
	return c.run.Poll()
}
