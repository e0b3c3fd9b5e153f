package text

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/store"
)

// A run is neighbouring rows of one choice.
type run struct {
	state, choice uint32
	line          int
	from, to      int // of its branches
}

func compareRuns(a, b run) int {
	return cmp.Or(cmp.Compare(a.state, b.state), cmp.Compare(a.choice, b.choice), cmp.Compare(a.from, b.from))
}

// A matrix is a .tra section that is being read.
type matrix struct {
	*lines
	m *sparse.Model
	// hasChoices says that each row names its choice.
	hasChoices bool
	runs       store.Array[run]
	// greatest is the greatest weight.
	greatest float64
}

func readTransitions(l *lines, m *sparse.Model, stated string, override *lang.Kind) error {
	const want = `the counts "states transitions", or for an MDP "states choices transitions"`
	kinds := map[string]lang.Kind{"DTMC": lang.DTMC, "MDP": lang.MDP, "CTMC": lang.CTMC}
	kind, known := kinds[stated]
	if stated != "" && !known {
		return l.failAt(0, "", "this model's type is %s, and only DTMCs, MDPs and CTMCs are supported", stated)
	}
	if override != nil {
		kind, known = *override, true
	}
	counts, err := l.counts(want)
	switch {
	case err != nil:
		return err
	case len(counts) < 2 || len(counts) > 3:
		return l.failShape(want)
	case counts[0] < 1 || counts[0] > sparse.MaxStates:
		return l.fail("the first line has "+want, "a model has from 1 to %d states, not %d", sparse.MaxStates, counts[0])
	case len(counts) == 3 && known && kind != lang.MDP:
		return l.fail("", "three counts make an MDP, and a %s has only states and transitions", kind)
	}
	x, first := matrix{lines: l, m: m, hasChoices: len(counts) == 3}, l.number
	defer x.runs.Free()
	m.States = counts[0]
	for l.row() {
		if err := x.addRow(); err != nil {
			return err
		}
	}
	if err := l.checkCount(first, counts[len(counts)-1], len(m.Targets.Data), "transitions"); err != nil {
		return err
	}
	m.Kind = kind
	if !known {
		m.Kind = x.guessKind()
	}
	if err := cmp.Or(x.order(), l.ctx.Err()); err != nil {
		return err
	}
	if err := x.index(); err != nil {
		return err
	}
	if x.hasChoices {
		if err := l.checkCount(first, counts[1], m.ChoiceCount(), "choices"); err != nil {
			return err
		}
	}
	return cmp.Or(x.checkSums(known), sparse.SortBranches(l.ctx, m))
}

// readBranch reads the numbers that open a row of a .tra or .trew file, and
// returns the place of the field after them.
func readBranch(l *lines, states int, hasChoices bool) (state, choice, target, next int, err error) {
	if state, err = l.index(0, states, "state"); err != nil {
		return 0, 0, 0, 0, err
	}
	next = 2
	if hasChoices {
		next = 3
		if choice, err = l.index(1, math.MaxInt32, "choice"); err != nil {
			return 0, 0, 0, 0, err
		}
	}
	target, err = l.index(next-1, states, "state")
	return state, choice, target, next, err
}

func (x *matrix) addRow() error {
	m, shape, least := x.m, `"from to value [action]"`, 3
	if x.hasChoices {
		shape, least = `"from choice to probability [action]"`, 4
	}
	named := len(x.fields) == least+1
	if len(x.fields) != least && (!named || strings.IndexByte("0123456789+-.%", x.fields[least][0]) >= 0) {
		return x.failShape(shape)
	}
	state, choice, target, next, err := readBranch(x.lines, m.States, x.hasChoices)
	if err != nil {
		return err
	}
	weight, err := x.value(next, &m.Numbers, "probability or rate")
	if err != nil {
		return err
	}
	if weight < 0 {
		return x.fail("leave out the diagonal of a generator matrix", "a probability or rate cannot be negative, but this is %g", weight)
	}
	x.greatest = max(x.greatest, weight)
	branch, runs := len(m.Targets.Data), x.runs.Data
	if n := len(runs); n > 0 && runs[n-1].state == uint32(state) && runs[n-1].choice == uint32(choice) {
		runs[n-1].to++
	} else {
		err = x.runs.Append(m.Budget, run{state: uint32(state), choice: uint32(choice), line: x.number, from: branch, to: branch + 1})
	}
	if named && err == nil {
		var action uint32
		if action, err = m.ActionNames.Number(m.Budget, x.fields[least]); err == nil {
			err = m.Actions.Set(m.Budget, branch, action)
		}
	}
	return cmp.Or(err, m.Targets.Append(m.Budget, uint32(target)), m.Weights.Append(m.Budget, weight))
}

// guessKind takes weights for rates only if one cannot be a probability, so that
// a slip in a DTMC is reported.
func (x *matrix) guessKind() lang.Kind {
	switch {
	case x.hasChoices:
		return lang.MDP
	case x.greatest > 1 && !sparse.IsDistribution(x.greatest):
		x.m.Warn("%s does not state its type, and is read as a CTMC because it has the rate %g; -ctmc says so", x.name, x.greatest)
		return lang.CTMC
	}
	return lang.DTMC
}

// order sorts the runs, and moves their branches along.
func (x *matrix) order() error {
	if slices.IsSortedFunc(x.runs.Data, compareRuns) {
		return nil
	}
	slices.SortFunc(x.runs.Data, compareRuns)
	m := x.m
	err := cmp.Or(gather(m.Budget, &m.Targets, x.runs.Data), gather(m.Budget, &m.Weights, x.runs.Data))
	if err == nil && !m.Actions.IsZero() {
		if err = m.Actions.Resize(m.Budget, len(m.Targets.Data)); err == nil {
			err = gather(m.Budget, &m.Actions.Array, x.runs.Data)
		}
	}
	merged, end := x.runs.Data[:0], 0
	for _, r := range x.runs.Data {
		r.from, r.to = end, end+r.to-r.from
		end = r.to
		if n := len(merged); n > 0 && merged[n-1].state == r.state && merged[n-1].choice == r.choice {
			merged[n-1].to = end
		} else {
			merged = append(merged, r)
		}
	}
	x.runs.Data = merged
	return err
}

func gather[T any](b *store.Budget, values *store.Array[T], runs []run) error {
	var moved store.Array[T]
	if err := moved.Resize(b, len(values.Data)); err != nil {
		return err
	}
	rest := moved.Data
	for _, r := range runs {
		rest = rest[copy(rest, values.Data[r.from:r.to]):]
	}
	values.Free()
	*values = moved
	return nil
}

// index finds the choices of each state, and the branches of each choice.
func (x *matrix) index() error {
	m, runs := x.m, x.runs.Data
	starts, size := &m.FirstBranch, func(r run) int { return r.to - r.from }
	if x.hasChoices {
		starts, size = &m.FirstChoice, func(run) int { return 1 }
		if err := m.FirstBranch.Resize(m.Budget, len(runs)+1); err != nil {
			return err
		}
		for i, r := range runs {
			m.FirstBranch.Data[i+1] = r.to
		}
	}
	if err := starts.Resize(m.Budget, m.States+1); err != nil {
		return err
	}
	for _, r := range runs {
		if earlier := starts.Data[r.state+1]; x.hasChoices && int(r.choice) != earlier {
			return x.failAt(r.line, "the choices of each state are numbered from 0", "state %d has a choice %d, but no choice %d", r.state, r.choice, earlier)
		}
		starts.Data[r.state+1] += size(r)
	}
	for state := range m.States {
		starts.Data[state+1] += starts.Data[state]
	}
	return nil
}

func (x *matrix) checkSums(kindKnown bool) error {
	for i, r := range x.runs.Data {
		choice := int(r.state)
		if x.hasChoices {
			choice = i
		}
		total, hint := x.m.Total(choice), ""
		switch {
		case x.m.Kind == lang.CTMC && total <= math.MaxFloat64, sparse.IsDistribution(total):
			continue
		case x.m.Kind == lang.CTMC:
			return x.failAt(r.line, "", "the rates of state %d add up to more than a double can hold", r.state)
		case x.hasChoices:
			return x.failAt(r.line, "", "the probabilities of choice %d of state %d sum to %.12g, not 1", r.choice, r.state, total)
		case !kindKnown:
			hint = `if they are rates, give -ctmc, or begin the file with "# Transitions (CTMC)"`
		}
		return x.failAt(r.line, hint, "the probabilities of state %d sum to %.12g, not 1", r.state, total)
	}
	return nil
}
