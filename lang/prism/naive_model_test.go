package prism

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
)

type naiveBranch struct {
	prob    term
	assigns map[int]term
}

type naiveCommand struct {
	module   int
	place    int // among the commands of its module
	action   string
	guard    term
	branches []naiveBranch
}

// rate multiplies the probabilities of the command in a CTMC.
func (c naiveCommand) rate() float64 { return float64(1+c.place%3) / 2 }

type naiveReward struct {
	action       string // "state" for a state reward
	guard, value term
}

// A naiveModel is a random model, and its meaning by the book.
type naiveModel struct {
	*generator
	kind     lang.Kind
	modules  int
	commands []naiveCommand
	rewards  []naiveReward
	init     *term
}

// newVariables declares some variables: few and small, or enough to need several words.
func newVariables(seed uint64, small bool) *naiveModel {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
	m := &naiveModel{generator: g, modules: 1 + g.IntN(4)}
	ranges := [][2]int64{{0, 1}, {0, 2}, {0, 3}, {-2, 2}, {1, 4}}
	count := 2 + g.IntN(4)
	if !small && g.IntN(2) == 0 {
		count += g.IntN(20)
		ranges = append(ranges, [][2]int64{{0, 100}, {-50_000, 50_000}, {0, math.MaxInt32}, {math.MinInt32, math.MaxInt32}}...)
	}
	for i := range count {
		r := pick(g, ranges...)
		v := naiveVar{name: fmt.Sprint("v", i), typ: Int, lo: r[0], hi: r[1], module: g.IntN(m.modules+1) - 1, unbounded: r[0] == math.MinInt32}
		if i == 0 || i > 1 && g.IntN(4) == 0 {
			v.typ, v.lo, v.hi, v.unbounded = Bool, 0, 1, false
		}
		g.vars = append(g.vars, v)
	}
	slices.SortStableFunc(g.vars, func(a, b naiveVar) int { return a.module - b.module })
	return m
}

func newNaiveModel(seed uint64) *naiveModel {
	m := newVariables(seed, false)
	g, actions := m.generator, []string{"state", ""}
	for module := range m.modules {
		for place := range pick(g, 1, 2, 3, 6, 30) {
			c := m.newCommand(module)
			c.place = place
			m.commands, actions = append(m.commands, c), append(actions, c.action, "state")
		}
	}
	for range g.IntN(8) {
		m.rewards = append(m.rewards, naiveReward{pick(g, actions...), g.term(Bool, 1), g.term(pick(g, Int, Double), 2)})
	}
	return m
}

func (m *naiveModel) newCommand(module int) naiveCommand {
	g := m.generator
	c := naiveCommand{module: module, action: pick(g, "", "", "a", "a", "b"), guard: g.term(Bool, g.IntN(3))}
	if g.IntN(2) == 0 {
		c.guard = junction("&", g.leaf(Bool), c.guard)
	}
	counter, counted := g.variable(Int)
	if g.IntN(2) == 0 {
		c.guard = junction("&", compare(pick(g, "<", ">", "="), counter, literal(Int, float64(g.value(counted)))), c.guard)
	}
	p := conditional(g.leaf(Bool), literal(Double, pick(g, 0, 0.25, 0.25, 0.25, 1, 1.5)), literal(Double, 0.5))
	third := literal(Double, 0.333333)
	for _, prob := range pick(g, []term{literal(Int, 1)}, []term{third, third, third}, []term{literal(Double, 0.3), literal(Int, 0), literal(Double, 0.7)},
		[]term{p, arithmetic("-", 0, literal(Int, 1), p)}) {
		b := naiveBranch{prob, map[int]term{}}
		for i, v := range g.vars {
			if (v.module == module || v.module < 0 && c.action == "") && g.IntN(3) == 0 {
				if b.assigns[i] = m.newValue(v); v == counted && g.IntN(2) == 0 {
					b.assigns[i] = arithmetic(pick(g, "+", "-"), 2, counter, literal(Int, pick(g, 0.0, 1, 1, 2)))
				}
			}
		}
		c.branches = append(c.branches, b)
	}
	return c
}

func (m *naiveModel) newValue(v naiveVar) term {
	switch choice := m.IntN(30); {
	case choice < 15:
		return literal(v.typ, float64(m.value(v)))
	case choice == 15 || v.typ == Bool || v.unbounded:
		return m.term(v.typ, 1)
	}
	return arithmetic("max", 2, literal(Int, float64(v.lo)), arithmetic("min", 2, literal(Int, float64(v.hi)), m.term(Int, 1)))
}

func (m *naiveModel) text() string {
	var text strings.Builder
	text.WriteString(strings.ToLower(m.kind.String()) + "\n" + strings.Join(m.formulas, ""))
	m.declare(&text, -1, "global ")
	for module := range m.modules {
		fmt.Fprintf(&text, "module m%d\n", module)
		m.declare(&text, module, "")
		for _, c := range m.commands {
			if c.module == module {
				fmt.Fprintf(&text, "[%s] %s -> %s;\n", c.action, c.guard.text, m.branchesText(c))
			}
		}
		text.WriteString("endmodule\n")
	}
	text.WriteString("rewards\n")
	for _, r := range m.rewards {
		fmt.Fprintf(&text, "%s %s : %s;\n", strings.TrimSuffix("["+r.action+"]", "[state]"), r.guard.text, r.value.text)
	}
	text.WriteString("endrewards\n")
	if m.init != nil {
		fmt.Fprintf(&text, "init %s endinit\n", m.init.text)
	}
	return text.String()
}

func (m *naiveModel) declare(text *strings.Builder, module int, keyword string) {
	for _, v := range m.vars {
		switch {
		case v.module != module:
		case v.typ == Bool || v.unbounded:
			fmt.Fprintf(text, "%s%s : %s;\n", keyword, v.name, v.typ)
		default:
			fmt.Fprintf(text, "%s%s : [%d..%d];\n", keyword, v.name, v.lo, v.hi)
		}
	}
}

func (m *naiveModel) branchesText(c naiveCommand) string {
	var branches []string
	for _, b := range c.branches {
		var assigns []string
		for i, v := range m.vars {
			if value, ok := b.assigns[i]; ok {
				assigns = append(assigns, "("+v.name+"'="+value.text+")")
			}
		}
		if assigns == nil {
			assigns = []string{"true"}
		}
		weight := b.prob.text
		if m.kind == lang.CTMC {
			weight = fmt.Sprintf("(%s)*%v", weight, c.rate())
		}
		branches = append(branches, weight+" : "+strings.Join(assigns, " & "))
	}
	return strings.Join(branches, " + ")
}

func (m *naiveModel) randomState() valuation {
	s := make(valuation, len(m.vars))
	for i, v := range m.vars {
		s[i] = m.value(v)
	}
	return s
}

// choices lists each way to take a step, as the commands that take part.
func (m *naiveModel) choices(s valuation) (all [][]naiveCommand) {
	for _, c := range m.commands {
		if c.action == "" && c.guard.eval(s) != 0 {
			all = append(all, []naiveCommand{c})
		}
	}
	for _, action := range []string{"a", "b"} {
		ways := [][]naiveCommand{nil}
		for module := range m.modules {
			var longer [][]naiveCommand
			mentions := false
			for _, c := range m.commands {
				if c.module != module || c.action != action {
					continue
				}
				if mentions = true; c.guard.eval(s) != 0 {
					for _, way := range ways {
						longer = append(longer, append(slices.Clip(way), c))
					}
				}
			}
			if mentions {
				ways = longer
			}
		}
		all = append(all, slices.DeleteFunc(ways, func(way []naiveCommand) bool { return way == nil })...)
	}
	return all
}

// successors returns the probability of each target, by action.
func (m *naiveModel) successors(s valuation, choices [][]naiveCommand) map[string]map[string]float64 {
	if len(choices) == 0 {
		return map[string]map[string]float64{fmt.Sprint(s): {"": 1}}
	}
	result := map[string]map[string]float64{}
	var take func(action string, commands []naiveCommand, target valuation, p float64)
	take = func(action string, commands []naiveCommand, target valuation, p float64) {
		if len(commands) == 0 {
			key := fmt.Sprint(target)
			if result[key] == nil {
				result[key] = map[string]float64{}
			}
			result[key][action] += p
			return
		}
		sum := 0.0
		for _, b := range commands[0].branches {
			need(b.prob.eval(s) >= 0)
			sum += b.prob.eval(s)
		}
		need(math.Abs(sum-1) <= 1e-5)
		if m.kind == lang.CTMC {
			sum = 1 / commands[0].rate()
		}
		for _, b := range commands[0].branches {
			if q := b.prob.eval(s); q > 0 {
				next := slices.Clone(target)
				for i, value := range b.assigns {
					next[i] = int64(value.eval(s))
					need(next[i] >= m.vars[i].lo && next[i] <= m.vars[i].hi)
				}
				take(action, commands[1:], next, p*q/sum)
			}
		}
	}
	for _, choice := range choices {
		take(choice[0].action, choice, s, 1/float64(len(choices)))
	}
	return result
}

// reward returns the reward of the step from s, and the size of its largest item.
func (m *naiveModel) reward(s valuation, choices [][]naiveCommand) (step, scale float64) {
	for _, r := range m.rewards {
		share := bit(r.action == "state")
		for _, choice := range choices {
			share += bit(choice[0].action == r.action) / float64(len(choices))
		}
		if r.guard.eval(s) != 0 && share > 0 {
			value := r.value.eval(s)
			need(!math.IsNaN(value) && !math.IsInf(value, 0))
			step, scale = step+share*value, max(scale, math.Abs(value))
		}
	}
	return step, scale
}
