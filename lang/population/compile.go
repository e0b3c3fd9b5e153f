package population

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/population/internal/exact"
	"github.com/flyfast-mc/flyfast/lang/population/internal/meanfield"
)

// A Semantics says which chain a population model stands for.
type Semantics int

const (
	// MeanField follows the selected agent among fractions that change without
	// chance. It approximates a large population, at a cost that does not
	// depend on its size.
	MeanField Semantics = iota
	// Exact follows the selected agent and the number of agents in each state.
	Exact
)

// String returns "meanfield" or "exact".
func (s Semantics) String() string {
	if s == Exact {
		return "exact"
	}
	return "meanfield"
}

// ParseSemantics is the inverse of [Semantics.String]. It ignores case and hyphens.
func ParseSemantics(name string) (Semantics, error) {
	for _, s := range []Semantics{MeanField, Exact} {
		if strings.EqualFold(strings.ReplaceAll(name, "-", ""), s.String()) {
			return s, nil
		}
	}
	return 0, fmt.Errorf("unknown semantics %q: it is meanfield or exact", name)
}

// A Setup chooses one chain of a File. The zero value gives the defaults.
type Setup struct {
	Values Values
	// Literals are like Values, in any form that [Constant.Parse] reads. They
	// keep 1/3, or a decimal of many digits, exact.
	Literals  map[string]string
	Semantics Semantics
	// System names the initial counts. The default is the file's first system.
	System string
}

// Compile returns the chain that starts at tick 0. It checks everything but
// the formulas, and the probabilities of later ticks.
func (f *File) Compile(setup Setup) (_ *Model, err error) {
	defer syntax.Recover(&err)
	c := &compiler{file: f, budget: f.budget.Clone(), known: map[*declaration]value{}}
	c.override(setup)
	for _, d := range slices.Concat(f.constants, f.labels) {
		c.define(d, 0)
	}
	system := f.system(setup.System)
	counts, total := c.counts(system)
	var (
		agents    = total.Float()
		rounded   []float64
		fractions []number.Real
		balls     []number.Ball
	)
	for s, count := range counts {
		rounded, fractions = append(rounded, count.Float()), append(fractions, count.Div(total))
		balls = append(balls, fractions[s].Ball())
	}
	k := c.kernel(fractions)
	if err := k.CheckStart(balls); err != nil {
		return nil, err
	}
	shared := &compiled{compiler: c, semantics: setup.Semantics, system: system.name.name, agents: agents}
	selected := c.state(system.items[0].state)
	if setup.Semantics != Exact {
		follow := meanfield.NewTrajectory
		if k.IsAtRest(fractions) {
			follow = meanfield.AtRest
		}
		return shared.model(meanfield.NewChain(follow(k, balls), selected, 0, false)), nil
	}
	if agents > exact.MaxAgents {
		syntax.FailHint(system.name.pos, "use fewer agents, or the mean-field semantics",
			"%g agents are too many for the exact semantics, whose limit is %g", agents, exact.MaxAgents)
	}
	return shared.model(exact.New(k, rounded, selected)), nil
}

func (c *compiler) override(setup Setup) {
	values := map[string]number.Real{}
	for name, x := range setup.Values {
		values[name] = number.Shortest(x)
	}
	for _, name := range slices.Sorted(maps.Keys(setup.Literals)) {
		x, err := Constant{Name: name}.parse(setup.Literals[name])
		if err != nil {
			syntax.Fail(c.file.whole(), "%v", err)
		}
		values[name] = x
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		d := c.file.names[name]
		if d == nil || d.keyword != "const" {
			syntax.Raise(unknown(c.file.whole(), "constant", name, namesOf(c.file.constants)))
		}
		c.known[d] = typedNumber(c.build.Number(values[name]))
	}
}

func (f *File) system(name string) *declaration {
	if name == "" {
		return f.systems[0]
	}
	d := f.systemNames[name]
	if d == nil {
		syntax.Raise(unknown(f.whole(), "system", name, namesOf(f.systems)))
	}
	return d
}

// counts checks the names in all systems, and the numbers in the chosen one:
// the constants may have been set with only that one in mind.
func (c *compiler) counts(chosen *declaration) (counts []number.Real, agents number.Real) {
	counts = make([]number.Real, len(c.file.states))
	for _, system := range c.file.systems {
		for i, entry := range system.items {
			s := c.state(entry.state)
			count, _ := c.number(entry.count, inConstant, "a count").Constant()
			if system == chosen {
				count = wholeCount(entry, count, i == 0)
				counts[s], agents = counts[s].Add(count), agents.Add(count)
			}
		}
	}
	if math.IsInf(agents.Float(), 0) {
		syntax.Fail(chosen.name.pos, "system %s has more agents than a number can hold", chosen.name.name)
	}
	return counts, agents
}

func wholeCount(entry item, exact number.Real, first bool) number.Real {
	const rounding = 1e-14 // admits a third typed as 0.333333333333333, times 3
	count := exact.Float()
	whole, pos := math.Round(count), entry.count.Start()
	switch {
	case count < 0:
		syntax.Fail(pos, "the count of %s is negative: %.15g", entry.state.name, count)
	case !(math.Abs(count-whole) <= rounding*whole):
		syntax.FailHint(pos, "floor and ceil make one", "the count of %s is not a whole number: %.15g", entry.state.name, count)
	case whole == 0 && first:
		syntax.FailHint(pos, "put a state with agents first", "the first entry holds the selected agent, but no agent is in %s", entry.state.name)
	}
	return exact.Round()
}
