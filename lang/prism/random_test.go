package prism

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

var seeds = flag.Uint64("seeds", 400, "how many random models each test tries")

// A subject is a random model, compiled.
type subject struct {
	*testing.T
	*Model
	naive *naiveModel
	seed  uint64
	vars  []*expr.Var
}

func newSubject(t *testing.T, seed uint64, naive *naiveModel) *subject {
	s := &subject{T: t, naive: naive, seed: seed}
	file, err := Parse(&lang.Source{Name: "random", Text: naive.text()}, Options{})
	if err == nil {
		s.Model, err = file.Compile(nil)
	}
	if err != nil {
		s.fail("%v", err)
	}
	s.vars = file.program.Resolve(nil, nil).System.Vars
	return s
}

func (s *subject) fail(format string, args ...any) {
	s.Helper()
	s.Fatalf("seed %d: %s\n%s", s.seed, fmt.Sprintf(format, args...), s.naive.text())
}

func (s *subject) pack(values valuation) []uint64 {
	state := make([]uint64, s.Words())
	for i, v := range s.vars {
		v.Set(state, values[i])
	}
	return state
}

func (s *subject) unpack(state []uint64) (values valuation) {
	for _, v := range s.Describe(state) {
		values = append(values, v.Value)
	}
	return values
}

func (s *subject) formula(text string) pctl.Formula {
	properties, _ := s.file.ParseProperties(nil)
	f, err := s.Formula(properties.Parse(&lang.Source{Name: "property", Text: text})[0], nil)
	if err != nil {
		s.fail("%s: %v", text, err)
	}
	return f
}

func (s *subject) reward() *pctl.Reward {
	return s.formula("R>0 [ C ]").(*pctl.Apply).Args[0].(*pctl.Expected).Reward
}

func evaluate(f pctl.Formula, state []uint64) (float64, error) {
	switch f := f.(type) {
	case pctl.Bool:
		return bit(bool(f)), nil
	case pctl.Number:
		return float64(f), nil
	case *pctl.Atom:
		holds, err := f.Holds(state)
		return bit(holds), err
	}
	return f.(*pctl.Quantity).Value(state)
}

// isAccurate reports whether got keeps the promise of lang.Accuracy.
func isAccurate(got, want float64) bool {
	near := math.Abs(got-want) <= lang.Accuracy*math.Abs(want)+0x1p-1022 && (got > 0) == (want > 0) && (got < 0) == (want < 0)
	return near || got == want || math.IsNaN(got) && math.IsNaN(want)
}

func TestExpressionsAgreeWithNaiveEvaluator(t *testing.T) {
	for seed := range *seeds {
		naive := newVariables(seed, false)
		var terms []term
		for range 30 {
			terms = append(terms, naive.term(pick(naive.generator, Bool, Bool, Int, Double), 1+naive.IntN(3)))
		}
		s := newSubject(t, seed, naive)
		for _, term := range terms {
			f := s.formula(term.text)
			for range 12 {
				values, want := naive.randomState(), 0.0
				wantError := fails(func() { want = term.eval(values) })
				got, err := evaluate(f, s.pack(values))
				if wantError != (err != nil) || !wantError && !isAccurate(got, want) {
					s.fail("%s in %v = %v, %v; want %v, error %v", term.text, values, got, err, want, wantError)
				}
			}
		}
	}
}

func TestStepsAgreeWithNaiveEvaluator(t *testing.T) {
	compared := 0
	for seed := range *seeds {
		naive := newNaiveModel(seed)
		s := newSubject(t, seed, naive)
		expander, deadlock := s.NewExpander(), s.formula(`"deadlock"`)
		reward := s.reward()
		out := lang.Transitions{Targets: make([]uint64, 0, s.Words()<<14), Probs: make([]float64, 0, 1<<14)}
		for range 20 {
			values := naive.randomState()
			var choices [][]naiveCommand
			// Whether the guard of a blocked action is evaluated is left open.
			if fails(func() { choices = naive.choices(values) }) || len(choices) > 60 {
				continue
			}
			if got, err := evaluate(deadlock, s.pack(values)); err != nil || got != bit(len(choices) == 0) {
				s.fail("deadlock in %v = %v, %v; there are %d choices", values, got, err, len(choices))
			}
			s.checkReward(reward, values, choices)
			out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]
			compared += s.checkSuccessors(expander, &out, values, choices)
		}
	}
	if compared < 20*int(*seeds) {
		t.Errorf("only %d transitions were compared", compared)
	}
}

func (s *subject) checkSuccessors(e lang.Expander, out *lang.Transitions, values valuation, choices [][]naiveCommand) int {
	var want map[string]map[string]float64
	wantError := fails(func() { want = s.naive.successors(values, choices) })
	state := s.pack(values)
	if err := e.Successors(state, out); wantError != (err != nil) {
		s.fail("successors of %v: %v; want error %v", values, err, wantError)
	}
	if wantError {
		return 0
	}
	got := map[string]float64{}
	for i, p := range out.Probs {
		target := out.Targets[i*len(state):][:len(state)]
		key := fmt.Sprint(s.unpack(target))
		if p <= 0 || got[key] > 0 && slices.Equal(target, state) {
			s.fail("%v -> %s has probability %v after %v", values, key, p, got[key])
		}
		got[key] += p
		if by := want[key]; i < 4 {
			if action := s.Action(state, target); by[action] < max(by[""], by["a"], by["b"])-1e-12 {
				s.fail("%v -> %s is called %q; want the likeliest of %v", values, key, action, by)
			}
		}
	}
	for key, by := range want {
		if p := by[""] + by["a"] + by["b"]; math.Abs(got[key]-p) > 1e-12 || len(got) != len(want) {
			s.fail("successors of %v = %v; want %v", values, got, want)
		}
	}
	return len(want)
}

func (s *subject) checkReward(reward *pctl.Reward, values valuation, choices [][]naiveCommand) {
	var want, scale float64
	wantError := fails(func() { want, scale = s.naive.reward(values, choices) })
	got, err := reward.Step(s.pack(values))
	if scale < 1e290 && (wantError != (err != nil) || !wantError && math.Abs(got-want) > 1e-12*scale+0x1p-1022) {
		s.fail("reward in %v = %v, %v; want %v, error %v", values, got, err, want, wantError)
	}
}

func TestRewardBoundsHoldInReachableStates(t *testing.T) {
	for seed := range *seeds {
		naive := newNaiveModel(seed)
		naive.kind = pick(naive.generator, lang.DTMC, lang.MDP, lang.CTMC)
		s := newSubject(t, seed, naive)
		reward, expander := s.reward(), s.NewExpander()
		out := lang.Transitions{Targets: make([]uint64, 0, s.Words()<<10), Probs: make([]float64, 0, 1<<10)}
		var state []uint64
		if err := s.Initial(func(initial []uint64) bool { state = initial; return false }); err != nil {
			s.fail("%v", err)
		}
		for range 50 {
			got, err := reward.Step(state)
			if slack := 1e-12 * math.Abs(got); err == nil && !(got >= reward.Min-slack && got <= reward.Max+slack) {
				s.fail("reward in %v = %v, outside [%v, %v]", s.unpack(state), got, reward.Min, reward.Max)
			}
			if out.Targets, out.Probs = out.Targets[:0], out.Probs[:0]; expander.Successors(state, &out) != nil {
				break
			}
			copy(state, out.Targets[s.naive.IntN(len(out.Probs))*len(state):])
		}
	}
}

func TestInitBlocksAgreeWithTryingEverything(t *testing.T) {
	for seed := range 4 * *seeds {
		naive := newVariables(seed, true)
		init := naive.term(Bool, 1+naive.IntN(3))
		naive.init = &init
		all := []valuation{nil}
		for _, v := range naive.vars {
			var longer []valuation
			for x := v.lo; x <= v.hi; x++ {
				for _, values := range all {
					longer = append(longer, append(slices.Clip(values), x))
				}
			}
			all = longer
		}
		if fails(func() { all = slices.DeleteFunc(all, func(s valuation) bool { return init.eval(s) == 0 }) }) {
			continue
		}
		s := newSubject(t, seed, naive)
		var got []valuation
		err := s.Initial(func(state []uint64) bool { got = append(got, s.unpack(state)); return true })
		slices.SortFunc(all, slices.Compare)
		slices.SortFunc(got, slices.Compare)
		if (err != nil) != (len(all) == 0) || !slices.EqualFunc(got, all, slices.Equal) {
			s.fail("initial states = %v, %v; want %v", got, err, all)
		}
	}
}
