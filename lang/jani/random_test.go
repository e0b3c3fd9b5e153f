package jani_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

// A valuation holds variables, elements and locations by the names that states show.
type valuation map[string]int

// A term is a random expression with a value from 0 to 2, in shorthand and as a function.
type term struct {
	text  string
	value func(valuation) int
}

type assignment struct {
	target           string // a variable, or "a" for the element at subscript
	subscript, value term
	index            int
}

type edge struct {
	automaton, action string
	guard             term
	// destinations are equally likely.
	destinations [][]assignment
}

// A network is a random MDP, and its meaning by the book.
type network struct {
	*rand.Rand
	edges   []edge
	vectors [][]string
	reward  term
}

var automata = []string{"p", "q", "r"}

func oneOf[T any](n *network, choices ...T) T { return choices[n.IntN(len(choices))] }

func (n *network) term(depth int, names ...string) term {
	if depth == 0 {
		name, k := oneOf(n, names...), n.IntN(3)
		return oneOf(n, term{fmt.Sprint(k), func(valuation) int { return k }}, term{name, func(s valuation) int { return s[name] }})
	}
	x, y := n.term(depth-1, names...), n.term(0, names...)
	return oneOf(n, x,
		term{"aa(a," + x.text + ")", func(s valuation) int { return s[fmt.Sprintf("a[%d]", x.value(s))] }},
		term{"mod(" + x.text + "+" + y.text + ",3)", func(s valuation) int { return (x.value(s) + y.value(s)) % 3 }})
}

func newNetwork(seed uint64) *network {
	n := &network{Rand: rand.New(rand.NewPCG(seed, 7))}
	indices := 1 + n.IntN(3)
	for _, name := range automata {
		own := "x" + name
		for range 1 + n.IntN(3) {
			e := edge{automaton: name, action: oneOf(n, "", "go", "go", "stop"), guard: n.term(1, "g", own)}
			e.destinations = make([][]assignment, 1+n.IntN(2))
			for i := range e.destinations {
				for range n.IntN(3) {
					e.destinations[i] = append(e.destinations[i], assignment{
						target: oneOf(n, own, own, "g", "a", "t", "u"), index: n.IntN(indices),
						subscript: n.term(0, "t", own), value: n.term(n.IntN(3), "g", "t", "u", own),
					})
				}
			}
			n.edges = append(n.edges, e)
		}
	}
	for range 3 {
		n.vectors = append(n.vectors, []string{oneOf(n, "go", "stop"), oneOf(n, "go", "stop", "null"), oneOf(n, "go", "null")})
	}
	x, y := n.term(1, "t", "g"), n.term(0, "u")
	n.reward = term{x.text + "*(1+" + y.text + ")", func(s valuation) int { return x.value(s) * (1 + y.value(s)) }}
	return n
}

func list[T any](items []T, write func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = write(item)
	}
	return "[" + strings.Join(texts, ",") + "]"
}

func (e edge) text() string {
	action := ""
	if e.action != "" {
		action = "action: " + e.action + ", "
	}
	return fmt.Sprintf("\n{location: l, %sguard: {exp: «%s<2»}, destinations: %s}", action, e.guard.text, list(e.destinations, func(d []assignment) string {
		return fmt.Sprintf("{location: l, probability: {exp: «1/%d»}, assignments: %s}", len(e.destinations), list(d, func(a assignment) string {
			if a.target == "a" {
				a.target = "aa(a," + a.subscript.text + ")"
			}
			return fmt.Sprintf("{ref: «%s», value: «%s», index: %d}", a.target, a.value.text, a.index)
		}))
	}))
}

func (n *network) edgesOf(automaton string, keep func(edge) bool) []edge {
	return slices.DeleteFunc(slices.Clone(n.edges), func(e edge) bool { return e.automaton != automaton || !keep(e) })
}

func (n *network) text() string {
	const small = "{kind: bounded, base: int, lower-bound: 0, upper-bound: 2}"
	return fmt.Sprintf(`{jani-version: 1, type: mdp, actions: [{name: go}, {name: stop}],
		variables: [{name: g, type: %[1]s, initial-value: 0}, {name: a, type: {kind: array, base: %[1]s}, initial-value: «ac(i, 3, i)»},
			{name: t, type: int, transient: true, initial-value: 0}, {name: u, type: int, transient: true, initial-value: 1}],
		automata: %s, system: {elements: %s, syncs: %s},
		properties: [{name: r, expression: {op: Emax, exp: «%s», accumulate: [steps]}}]}`, small,
		list(automata, func(name string) string {
			return fmt.Sprintf("{name: %s, variables: [{name: x%[1]s, type: %s, initial-value: 1}], locations: [{name: l}], initial-locations: [l], edges: %s}",
				name, small, list(n.edgesOf(name, func(edge) bool { return true }), edge.text))
		}),
		list(automata, func(name string) string { return "{automaton: " + name + "}" }),
		list(n.vectors, func(v []string) string { return "{synchronise: [" + strings.Join(v, ",") + "]}" }), n.reward.text)
}

// product extends each way by each of the options.
func product[T any](ways, options [][]T) (longer [][]T) {
	for _, way := range ways {
		for _, option := range options {
			longer = append(longer, slices.Concat(way, option))
		}
	}
	return longer
}

// choices returns the combinations of edges that a state can take.
func (n *network) choices(s valuation) (all [][]edge) {
	enabled := func(automaton, action string) [][]edge {
		return slices.Collect(slices.Chunk(n.edgesOf(automaton, func(e edge) bool { return e.action == action && e.guard.value(s) < 2 }), 1))
	}
	for _, name := range automata {
		all = append(all, enabled(name, "")...)
	}
	for _, vector := range n.vectors {
		ways := [][]edge{nil}
		for i, action := range vector {
			if action != "null" {
				ways = product(ways, enabled(automata[i], action))
			}
		}
		all = append(all, ways...)
	}
	return all
}

// take returns false if the assignments clash.
func (n *network) take(s valuation, assignments []assignment) (next valuation, earned int, ok bool) {
	next = maps.Clone(s)
	next["t"], next["u"] = 0, 1
	for index := range 3 {
		written := valuation{}
		for _, a := range assignments {
			if a.index != index {
				continue
			}
			if a.target == "a" {
				a.target = fmt.Sprintf("a[%d]", a.subscript.value(next))
			}
			if other, twice := written[a.target]; twice && other != a.value.value(next) {
				return nil, 0, false
			}
			written[a.target] = a.value.value(next)
		}
		maps.Copy(next, written)
	}
	earned = n.reward.value(next)
	delete(next, "t")
	delete(next, "u")
	return next, earned, true
}

// A summary is the probability of each target of a choice, and under "earned" its reward.
type summary map[string]float64

func (n *network) summaries(s valuation) (all []string, ok bool) {
	for _, edges := range n.choices(s) {
		ways, sum := [][]assignment{nil}, summary{}
		for _, e := range edges {
			ways = product(ways, e.destinations)
		}
		for _, way := range ways {
			next, earned, ok := n.take(s, way)
			if !ok {
				return nil, false
			}
			sum[fmt.Sprint(next)] += 1 / float64(len(ways))
			sum["earned"] += float64(earned) / float64(len(ways))
		}
		all = append(all, fmt.Sprint(sum))
	}
	slices.Sort(all)
	return all, all != nil
}

func describe(model lang.Model, state []uint64) valuation {
	s := valuation{}
	for _, v := range model.Describe(state) {
		s[v.Name] = int(v.Value)
	}
	return s
}

func TestNetworksAgreeWithANaiveInterpreter(t *testing.T) {
	const seeds = 250
	compared := 0
	for seed := range uint64(seeds) {
		n := newNetwork(seed)
		model, err := load(expand(n.text()), prism.Options{})
		check(t, err)
		f, err := model.Formula(model.properties.List[0], nil)
		check(t, err)
		reward, chooser := f.(*pctl.Optimum).Of.(*pctl.Expected).Reward, model.NewChooser()
		var state []uint64
		check(t, model.Initial(func(s []uint64) bool { state = s; return false }))
		for range 4 {
			want, ok := n.summaries(describe(model, state))
			if !ok {
				break
			}
			out := lang.Choices{Transitions: lang.Transitions{Targets: make([]uint64, 0, 999), Probs: make([]float64, 0, 999)}}
			check(t, chooser.Choices(state, &out))
			if got := summarize(t, model, reward, state, &out); !slices.Equal(got, want) {
				t.Fatalf("seed %d, in %v:\n got %v\nwant %v\n%s", seed, describe(model, state), got, want, n.text())
			}
			state[0] = out.Targets[n.IntN(len(out.Targets))]
			compared++
		}
	}
	if compared < seeds {
		t.Errorf("only %d states were compared", compared)
	}
}

func summarize(t *testing.T, model lang.Model, reward *pctl.Reward, state []uint64, out *lang.Choices) (all []string) {
	t.Helper()
	earned := make([]float64, len(out.Ends))
	if reward.Choices != nil {
		var err error
		earned, err = reward.Choices(state, nil)
		check(t, err)
	}
	at := 0
	for choice, end := range out.Ends {
		sum := summary{"earned": earned[choice]}
		if earned[choice] < reward.Min || earned[choice] > reward.Max {
			t.Errorf("%v is outside [%v, %v]", earned[choice], reward.Min, reward.Max)
		}
		for ; at < int(end); at++ {
			sum[fmt.Sprint(describe(model, out.Targets[at:at+1]))] += out.Probs[at]
		}
		all = append(all, fmt.Sprint(sum))
	}
	slices.Sort(all)
	return all
}
