package engine_test

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/engine/internal/oracle"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// following returns the chain that a user gets by running the decisions of a
// strategy. Its states are those of p, plus their number times the memory.
func following(p *oracle.Process, decisions []engine.Decision) *model {
	states, lost := uint64(len(p.Choices)), uint64(1<<20)
	return modelOf(func(at uint64, emit func(uint64, float64)) {
		choice, next := 0, lost
		for _, d := range decisions {
			if uint64(d.State[0].Value) == at%states && uint64(d.Memory) == at/states {
				choice, next = d.Choice, uint64(d.NextMemory[0])
			}
		}
		for _, edge := range p.Choices[at%states][choice] {
			probability, _ := edge.P.Float64()
			emit(next*states+uint64(edge.To), probability)
		}
	}, 0)
}

func TestRunningAStrategyForLTLAttainsItsValue(t *testing.T) {
	seeds(t, 120, func(t *testing.T, _ int, random *rand.Rand) {
		p := randomProcess(random, 3+random.IntN(4), false)
		states := uint64(len(p.Choices))
		atom := func() pctl.Formula {
			set := random.Uint64()
			return where(func(at uint64) bool { return set>>(at%states)&1 == 1 })
		}
		f := both(forever(someday(now(atom()))), randomLTL(random, 1+random.IntN(3), atom))
		optimum := best(f)
		if random.IntN(2) == 0 {
			f = negation(f)
			optimum = worst(f)
		}
		c := open(t, besideBallast(p, still), engine.Options{})
		var decisions []engine.Decision
		_, err := c.Strategy(t.Context(), optimum, func(d engine.Decision) error {
			decisions = append(decisions, d)
			return nil
		})
		want, got := check(t, c, optimum).Bounds, check(t, open(t, following(p, decisions), engine.Options{}), chance(f)).Bounds
		if err != nil || got.Upper < want.Lower || got.Lower > want.Upper {
			t.Errorf("the strategy gets %v instead of %v: %v\n%s%s", got, want, err, showProcess(p), showLTL(f))
		}
	})
}

// The two branches lead to one state, but only the free one leaves enough for the sure way.
func TestTheNextMemoryFollowsWhatABranchEarns(t *testing.T) {
	rows := [][][]oracle.Edge{
		{{{To: 1, P: big.NewRat(1, 2)}, {To: 1, P: big.NewRat(1, 2)}}},
		{{{To: 2, P: big.NewRat(1, 1)}}, {{To: 2, P: big.NewRat(1, 2)}, {To: 3, P: big.NewRat(1, 2)}}},
		{{{To: 2, P: big.NewRat(1, 1)}}},
		{{{To: 3, P: big.NewRat(1, 1)}}},
	}
	none := func([]uint64) (float64, error) { return 0, nil }
	toll := &pctl.Reward{Step: none, State: none, Bounded: true, Max: 1}
	toll.Branches = func(state []uint64, visit func(pctl.Branch) error) (err error) {
		for choice, row := range rows[state[0]] {
			for i := 0; i < len(row) && err == nil; i++ {
				b := pctl.Branch{Choice: choice, Target: []uint64{uint64(row[i].To)}, Weight: 1 / float64(len(row))}
				if state[0] < 2 && choice == 0 && i == 0 {
					b.Earned = 1
				}
				err = visit(b)
			}
		}
		return err
	}
	c := open(t, besideBallast(&oracle.Process{Choices: rows}, still), engine.Options{})
	f := best(someday(now(in(2)), pctl.RewardBound{Reward: toll, Op: pctl.LessEq, Limit: 1}))
	wantAnswer(t, c, f, exactly(0.75))
	var next []int
	choices := map[int]int{}
	_, err := c.Strategy(t.Context(), f, func(d engine.Decision) error {
		switch d.State[0].Value {
		case 0:
			next = d.NextMemory
		case 1:
			choices[d.Memory] = d.Choice
		}
		return nil
	})
	if err != nil || len(next) != 2 || !slices.Equal([]int{choices[next[0]], choices[next[1]]}, []int{1, 0}) {
		t.Errorf("the next memories are %v, and their choices %v: %v", next, choices, err)
	}
}

// The walk drifts away for ever unless it rests at 3, so no exploration gives the value to the last digit.
func TestAWitnessForLTLFollowsTheBestStrategyOfAnInfiniteProcess(t *testing.T) {
	walk := deciderOf(func(at uint64) []mover {
		rest := func(_ uint64, emit func(uint64, float64)) { emit(at, 1) }
		step := func(_ uint64, emit func(uint64, float64)) { emit(at+1, 0.6); emit(at-1, 0.4) }
		switch at {
		case 0:
			return []mover{rest}
		case 3:
			return []mover{step, rest}
		}
		return []mover{step}
	}, 1)
	f := best(forever(someday(now(where(func(at uint64) bool { return at == 3 })))))
	w, err := open(t, walk, engine.Options{Memory: 32 << 20}).Witness(t.Context(), f)
	if err != nil || w.Status != engine.Done || len(w.Steps) != 4 || w.Loop != 1 {
		t.Errorf("the witness is %+v, %v", w, err)
	}
}
