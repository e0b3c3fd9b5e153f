package prism

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A spread is the weight of each target.
type spread map[string]float64

func (a spread) matches(b spread) bool {
	return maps.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= 1e-12*y })
}

// A naiveChoice is what the book says about one choice.
type naiveChoice struct {
	action  string
	lines   []int
	targets spread
	earned  float64 // beside the state reward
}

// An outlook is what the book says about one state.
type outlook struct {
	choices        []naiveChoice
	inState, scale float64
}

// outlook returns false if the book finds a fault in the state, or it is too large to compare.
func (s *subject) outlook(values valuation) (o outlook, ok bool) {
	text := strings.Split(s.naive.text(), "\n")
	firstLines := make([]int, s.naive.modules)
	for module := range firstLines {
		at := slices.Index(text, fmt.Sprint("module m", module))
		firstLines[module] = 1 + at + slices.IndexFunc(text[at:], func(line string) bool { return line[0] == '[' })
	}
	failed := fails(func() {
		all := s.naive.choices(values)
		need(len(all) <= 60)
		o.inState, o.scale = s.naive.reward(values, nil)
		for _, commands := range all {
			c := naiveChoice{action: commands[0].action, targets: spread{}}
			for _, command := range commands {
				c.lines = append(c.lines, firstLines[command.module]+command.place)
			}
			for key, by := range s.naive.successors(values, [][]naiveCommand{commands}) {
				c.targets[key] = by[c.action]
			}
			step, scale := s.naive.reward(values, [][]naiveCommand{commands})
			c.earned, o.scale = step-o.inState, max(o.scale, scale)
			o.choices = append(o.choices, c)
		}
	})
	if o.choices == nil {
		o.choices = []naiveChoice{{targets: spread{fmt.Sprint(values): 1}}}
	}
	return o, !failed && o.scale < 1e200
}

func (o outlook) near(got, want float64) bool { return math.Abs(got-want) <= 1e-9*o.scale+1e-300 }

func (s *subject) spread(t *lang.Transitions, from, to int) spread {
	result := spread{}
	for i := from; i < to; i++ {
		result[fmt.Sprint(s.unpack(t.Targets[i*s.Words():][:s.Words()]))] += t.Probs[i]
	}
	return result
}

// branches returns the targets of each choice, and what it earns in the mean.
func (s *subject) branches(reward *pctl.Reward, state []uint64) (targets []spread, earned []float64) {
	s.must(reward.Branches(state, func(b pctl.Branch) error {
		if b.Choice == len(targets) {
			targets, earned = append(targets, spread{}), append(earned, 0)
		}
		targets[b.Choice][fmt.Sprint(s.unpack(b.Target))] += b.Weight
		earned[b.Choice] += b.Weight * b.Earned
		return nil
	}))
	return targets, earned
}

func (s *subject) must(err error) {
	s.Helper()
	if err != nil {
		s.fail("%v", err)
	}
}

// eachOutlook visits some states of random models of one kind.
func eachOutlook(t *testing.T, kind lang.Kind, visit func(s *subject, reward *pctl.Reward, state []uint64, want outlook)) {
	visited := 0
	for seed := range *seeds / 3 {
		naive := newNaiveModel(seed)
		naive.kind = kind
		s := newSubject(t, seed, naive)
		for range 12 {
			values := naive.randomState()
			if want, ok := s.outlook(values); ok {
				visit(s, s.reward(), s.pack(values), want)
				visited++
			}
		}
	}
	if visited < int(*seeds) {
		t.Errorf("only %d states were compared", visited)
	}
}

// grow calls expand with more and more room, as the checker does.
func (s *subject) grow(out *lang.Transitions, expand func() error) {
	for room := 1; ; room *= 2 {
		*out = lang.Transitions{Targets: make([]uint64, 0, room*s.Words()), Probs: make([]float64, 0, room)}
		if err := expand(); err != lang.ErrFull { //nolint:errorlint // it comes unwrapped
			s.must(err)
			return
		}
	}
}

func TestChoicesAgreeWithNaiveEvaluator(t *testing.T) {
	eachOutlook(t, lang.MDP, func(s *subject, reward *pctl.Reward, state []uint64, want outlook) {
		var out lang.Choices
		chooser := s.NewChooser()
		s.grow(&out.Transitions, func() error { return chooser.Choices(state, &out) })
		// A second call finds the tables filled.
		out.Ends = make([]uint32, 0, 1<<10)
		s.grow(&out.Transitions, func() error { return chooser.Choices(state, &out) })
		names, err := s.ChoiceNames(state)
		s.must(err)
		if len(names) != len(want.choices) || len(out.Ends) != len(names) {
			s.fail("%v has the choices %v, which end at %v; want %v", s.unpack(state), names, out.Ends, want.choices)
		}
		from := 0
		for i, name := range names {
			at := slices.IndexFunc(want.choices, func(c naiveChoice) bool { return c.action == name.Action && slices.Equal(c.lines, name.Lines) })
			got := s.spread(&out.Transitions, from, int(out.Ends[i]))
			if at < 0 || !got.matches(want.choices[at].targets) {
				s.fail("choice %v of %v = %v; want one of %v", name, s.unpack(state), got, want.choices)
			}
			choice := want.choices[at]
			want.choices, from = slices.Delete(want.choices, at, at+1), int(out.Ends[i])
			if reward.Choices == nil {
				continue
			}
			earned, err := reward.Choices(state, nil)
			s.must(err)
			targets, onBranches := s.branches(reward, state)
			if !want.near(earned[i], want.inState+choice.earned) || !want.near(onBranches[i], choice.earned) || !targets[i].matches(got) {
				s.fail("choice %v of %v earns %v, and %v on %v; want %v", name, s.unpack(state), earned[i], onBranches[i], targets[i], choice)
			}
		}
	})
}

func TestChainsAgreeWithTheirChoices(t *testing.T) {
	for _, kind := range []lang.Kind{lang.DTMC, lang.CTMC} {
		eachOutlook(t, kind, func(s *subject, reward *pctl.Reward, state []uint64, want outlook) {
			share, targets, earned := 1.0, spread{}, 0.0
			if kind == lang.DTMC {
				share /= float64(len(want.choices))
			}
			for _, c := range want.choices {
				for key, weight := range c.targets {
					targets[key] += share * weight
					earned += share * weight * c.earned
				}
			}
			var out lang.Transitions
			rater := s.NewRater()
			s.grow(&out, func() error { return rater.Rates(state, &out) })
			step, err := reward.Step(state)
			s.must(err)
			if got := s.spread(&out, 0, len(out.Probs)); !got.matches(targets) || !want.near(step, want.inState+earned) {
				s.fail("%v goes to %v and earns %v; want %v and %v", s.unpack(state), got, step, targets, want.inState+earned)
			}
			if reward.Branches == nil {
				return
			}
			if got, onBranches := s.branches(reward, state); len(got) != 1 || !got[0].matches(targets) || !want.near(onBranches[0], earned) {
				s.fail("the branches of %v are %v and earn %v; want %v and %v", s.unpack(state), got, onBranches, targets, earned)
			}
		})
	}
}
