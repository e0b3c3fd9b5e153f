package automaton

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/flyfast-mc/flyfast/engine/internal/ltl/logic"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/store"
)

// A tree is a formula as the direct evaluation sees it.
type tree struct {
	op          byte // a, t, !, &, |, U
	atom        int
	left, right *tree
	first, last int
	bounds      []logic.Bound
}

var top = &tree{op: 't'}

func atom(i int) *tree            { return &tree{op: 'a', atom: i} }
func not(f *tree) *tree           { return &tree{op: '!', left: f} }
func and(f, g *tree) *tree        { return &tree{op: '&', left: f, right: g} }
func or(f, g *tree) *tree         { return &tree{op: '|', left: f, right: g} }
func until(f, g *tree) *tree      { return &tree{op: 'U', left: f, right: g, last: pctl.Unbounded} }
func finally(f *tree) *tree       { return until(top, f) }
func globally(f *tree) *tree      { return not(finally(not(f))) }
func within(k int, f *tree) *tree { return &tree{op: 'U', left: top, right: f, last: k} }

func (f *tree) String() string {
	switch f.op {
	case 'a':
		return string(rune('a' + f.atom))
	case 't':
		return "true"
	case '!':
		return "!" + f.left.String()
	case 'U':
		return fmt.Sprintf("(%v U[%d,%d]%v %v)", f.left, f.first, f.last, f.bounds, f.right)
	}
	return fmt.Sprintf("(%v %c %v)", f.left, f.op, f.right)
}

func (f *tree) term(ts *logic.Terms) *logic.Term {
	switch f.op {
	case 'a':
		return ts.Atom(f.atom)
	case 't':
		return ts.True
	case '!':
		return ts.Not(f.left.term(ts))
	case '&':
		return ts.And(f.left.term(ts), f.right.term(ts))
	case '|':
		return ts.Or(f.left.term(ts), f.right.term(ts))
	}
	return ts.Until(f.left.term(ts), f.right.term(ts), f.first, f.last, f.bounds...)
}

func randomTree(r *rand.Rand, size int) *tree {
	if size <= 0 {
		return atom(r.IntN(3))
	}
	split := r.IntN(size)
	var f *tree
	switch r.IntN(7) {
	case 0:
		return and(randomTree(r, split), randomTree(r, size-1-split))
	case 1:
		return or(randomTree(r, split), not(randomTree(r, size-1-split)))
	case 2, 3:
		f = until(randomTree(r, split), randomTree(r, size-1-split))
	default:
		f = finally(randomTree(r, size-1))
	}
	switch r.IntN(10) {
	case 0:
		f.first, f.last = 1, 1
	case 1:
		f.last = r.IntN(4)
	case 2:
		f.first = r.IntN(3)
		f.last = []int{pctl.Unbounded, f.first + r.IntN(3)}[r.IntN(2)]
	}
	for r.IntN(10) == 0 {
		op := []pctl.Op{pctl.Less, pctl.LessEq, pctl.Greater, pctl.GreaterEq}[r.IntN(4)]
		f.bounds = append(f.bounds, logic.Bound{Reward: r.IntN(2), Op: op, Amount: big.NewRat(r.Int64N(5), 10)})
	}
	if r.IntN(2) == 0 {
		return not(f)
	}
	return f
}

// A lasso is a word whose last letter is followed by the one at loop. A letter
// has a bit for each atom, and tenths holds what the step from it earns.
type lasso struct {
	letters []uint64
	tenths  [][2]int64
	loop    int
}

func (w *lasso) next(i int) int {
	if i+1 == len(w.letters) {
		return w.loop
	}
	return i + 1
}

func randomLasso(r *rand.Rand) *lasso {
	w := &lasso{loop: r.IntN(4)}
	for range w.loop + 1 + r.IntN(4) {
		w.letters = append(w.letters, r.Uint64N(8))
		w.tenths = append(w.tenths, [2]int64{r.Int64N(2), r.Int64N(3)})
	}
	return w
}

// truths evaluates f at every position, by the definitions.
func (w *lasso) truths(f *tree) []bool {
	if f == nil {
		return nil
	}
	left, right, holds := w.truths(f.left), w.truths(f.right), make([]bool, len(w.letters))
	for i := range holds {
		switch f.op {
		case 'a':
			holds[i] = w.letters[i]>>f.atom&1 == 1
		case 't':
			holds[i] = true
		case '!':
			holds[i] = !left[i]
		case '&':
			holds[i] = left[i] && right[i]
		case '|':
			holds[i] = left[i] || right[i]
		default:
			holds[i] = w.until(f, i, left, right)
		}
	}
	return holds
}

func (w *lasso) until(f *tree, at int, stay, goal []bool) bool {
	var earned [2]int64
	for step := 0; step < 40 && (f.last == pctl.Unbounded || step <= f.last); step++ {
		met := step >= f.first && goal[at]
		for _, b := range f.bounds {
			sum, limit := earned[b.Reward]*b.Amount.Denom().Int64(), 10*b.Amount.Num().Int64()
			met = met && (sum < limit && (b.Op == pctl.Less || b.Op == pctl.LessEq) ||
				sum == limit && (b.Op == pctl.LessEq || b.Op == pctl.GreaterEq) ||
				sum > limit && (b.Op == pctl.Greater || b.Op == pctl.GreaterEq))
		}
		if met || !stay[at] {
			return met
		}
		earned[0], earned[1] = earned[0]+w.tenths[at][0], earned[1]+w.tenths[at][1]
		at = w.next(at)
	}
	return false
}

var bits = func() (atoms []Atom) {
	for i := range 32 {
		atoms = append(atoms, func(state []uint64) (bool, error) { return state[0]>>i&1 == 1, nil })
	}
	return atoms
}()

func build(f *tree, memory int64) (*Automaton, *logic.Account, error) {
	account := &logic.Account{Budget: store.NewBudget(memory, nil), Poll: func() error { return nil }}
	terms := logic.NewTerms(account)
	a, err := New(f.term(terms), terms, account)
	return a, account, err
}

// accepts runs the automaton until it repeats itself.
func (w *lasso) accepts(t *testing.T, p *Payer) bool {
	a := p.Automaton
	type place struct {
		q  State
		at int
	}
	step := func(from place) place {
		q, err := a.Read(from.q, bits, w.letters[from.at:][:1])
		for _, reward := range a.Counts(q) {
			if err == nil {
				q, err = p.Pay(q, reward, float64(w.tenths[from.at][reward])*0.1)
			}
		}
		if err != nil {
			t.Error(err)
		}
		return place{q, w.next(from.at)}
	}
	now := place{q: a.Start}
	for seen := map[place]bool{}; !seen[now]; now = step(now) {
		seen[now] = true
	}
	losses := a.NoLosses()
	a.AddLosses(losses, now.q)
	for on := step(now); on != now; on = step(on) {
		a.AddLosses(losses, on.q)
	}
	accepted := a.Accepts(now.q, losses)
	if !now.q.Decided() && (a.Safe() && !accepted || a.CoSafe() && accepted) {
		t.Errorf("a run that is never decided has the verdict %v", accepted)
	}
	return accepted
}

func TestRandomFormulasOnLassos(t *testing.T) {
	formulas := 3000
	if testing.Short() {
		formulas = 200
	}
	refused := 0
	for seed := range formulas {
		r := rand.New(rand.NewPCG(uint64(seed), 15))
		f := randomTree(r, 1+seed%8)
		a, _, err := build(f, 1<<30)
		if errors.Is(err, logic.ErrNestedBound) {
			refused++
			continue
		}
		if err != nil {
			t.Fatalf("seed %d: %v: %v", seed, f, err)
		}
		payer := &Payer{Automaton: a}
		for range 24 {
			w := randomLasso(r)
			if got, want := w.accepts(t, payer), w.truths(f)[0]; got != want || t.Failed() {
				t.Fatalf("seed %d: %v on %+v: got %v, want %v", seed, f, w, got, want)
			}
		}
	}
	if refused > formulas/10 {
		t.Errorf("%d of %d formulas were refused", refused, formulas)
	}
}

func TestWorkersShareAnAutomaton(t *testing.T) {
	f := and(globally(or(atom(0), within(5, and(atom(1), until(atom(0), atom(2)))))), finally(globally(or(atom(1), atom(2)))))
	a, _, err := build(f, 1<<30)
	if err != nil {
		t.Fatal(err)
	}
	var workers sync.WaitGroup
	for seed := range uint64(4) {
		workers.Go(func() {
			r, payer := rand.New(rand.NewPCG(seed, 1)), &Payer{Automaton: a}
			for range 100 {
				if w := randomLasso(r); w.accepts(t, payer) != w.truths(f)[0] {
					t.Errorf("wrong on %+v", w)
				}
			}
		})
	}
	workers.Wait()
}

// exhaust reads every letter over so many atoms in every state.
func exhaust(a *Automaton, atoms int) error {
	for q := 0; q < a.Len(); q++ { //nolint:intrange // the automaton grows
		for letter := range uint64(1) << atoms {
			if _, err := a.Read(State(q), bits, []uint64{letter}); err != nil {
				return err
			}
		}
	}
	return nil
}

func TestSizes(t *testing.T) {
	goals := top
	for i := range 6 {
		goals = and(goals, finally(atom(i)))
	}
	for _, c := range []struct {
		f             *tree
		atoms, states int
	}{
		{goals, 6, 63},
		{globally(finally(atom(0))), 1, 2},
		{finally(globally(atom(0))), 1, 2},
		{globally(or(not(atom(0)), finally(atom(1)))), 2, 2},
		{globally(or(not(atom(0)), within(300, atom(1)))), 2, 301},
		{finally(and(atom(0), within(300, atom(1)))), 2, 301},
	} {
		a, _, err := build(c.f, 1<<30)
		if err == nil {
			err = exhaust(a, c.atoms)
		}
		if err != nil || a.Len()-2 != c.states {
			t.Errorf("%v has %d undecided states, want %d; error %v", c.f, a.Len()-2, c.states, err)
		}
	}
}

func TestAnAutomatonStaysInItsBudget(t *testing.T) {
	delayed := &tree{op: 'U', left: top, right: atom(1), first: 30, last: 30}
	a, account, err := build(globally(or(atom(0), delayed)), 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	if err := exhaust(a, 2); !errors.Is(err, store.ErrMemory) {
		t.Errorf("got %v, want %v", err, store.ErrMemory)
	}
	if account.Free(); account.Budget.Used() != 0 {
		t.Errorf("%d bytes are still charged", account.Budget.Used())
	}
}

func TestExact(t *testing.T) {
	tenth := 0.1
	for x, want := range map[float64]string{
		7: "7", 0.1: "1/10", tenth + 0.2: "3/10", -2.5: "-5/2", 1.0 / 3: "1/3", -22.0 / 7: "-22/7", 1e-7: "1/10000000",
		0.123456789012: "30864197253/250000000000", 1e20: "100000000000000000000",
		math.Pi: "3141592653589793/1000000000000000", 1 + 1e-14: "100000000000001/100000000000000",
	} {
		if got := Exact(x).RatString(); got != want {
			t.Errorf("Exact(%v) = %s, want %s", x, got, want)
		}
	}
}
