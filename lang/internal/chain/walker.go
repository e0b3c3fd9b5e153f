package chain

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A walker spells out the choices of a state command by command, and their
// transitions branch by branch. It is slower than an expander, which forgets
// where a step came from.
type walker struct {
	program *program
	// commands make up the present choice, and branches the present transition.
	commands []*command
	branches []*Branch
	// weights and targets are stacks, with an entry for each command.
	weights []float64
	targets []uint64
}

// eachChoice calls visit with w.commands set to each choice of state s, in the
// order of a chooser, until visit returns false.
func (w *walker) eachChoice(s []uint64, visit func() bool) {
	total := 0.0
	for r := range w.program.rulesInOrder(s) {
		count := r.choices(s)
		if total += count; total > MaxSuccessors {
			r.command.failTooMany()
		}
		if count == 0 {
			continue
		}
		if w.commands = append(w.commands[:0], r.command.members...); len(w.commands) == 0 {
			w.commands = append(w.commands, r.command)
		}
		if !w.pickCommands(s, r.partners, visit) {
			return
		}
	}
}

func (w *walker) pickCommands(s []uint64, partners []*part, visit func() bool) bool {
	if len(partners) == 0 {
		return visit()
	}
	picked := len(w.commands)
	for c := range partners[0].index.enabled(s) {
		w.commands = append(w.commands[:picked], *c)
		if !w.pickCommands(s, partners[1:], visit) {
			return false
		}
	}
	return true
}

// eachTransition calls visit with w.branches set to each transition of the
// present choice. It returns false as soon as visit does.
func (w *walker) eachTransition(s []uint64, visit func(target []uint64, weight float64) bool) bool {
	size := 1
	w.weights = w.weights[:0]
	for _, c := range w.commands {
		first := len(w.weights)
		w.weights = c.weights(s, w.weights)
		if size *= countPositive(w.weights[first:]); size > MaxSuccessors {
			c.failTooMany()
		}
	}
	w.branches = slices.Grow(w.branches[:0], len(w.commands))[:len(w.commands)]
	w.targets = slices.Grow(append(w.targets[:0], s...), len(w.commands)*len(s))[:(len(w.commands)+1)*len(s)]
	return w.pickBranches(s, 0, w.weights, 1, visit)
}

// pickBranches goes on from the command at index i, whose weights come first.
func (w *walker) pickBranches(s []uint64, i int, weights []float64, weight float64, visit func([]uint64, float64) bool) bool {
	soFar := w.targets[i*len(s):][:len(s)]
	if i == len(w.commands) {
		return visit(soFar, max(weight, math.SmallestNonzeroFloat64))
	}
	c, target := w.commands[i], w.targets[(i+1)*len(s):][:len(s)]
	for j := range c.branches {
		if weights[j] == 0 {
			continue
		}
		c.branches[j].apply(s, target)
		for word := range target {
			target[word] ^= s[word] ^ soFar[word]
		}
		w.branches[i] = &c.source.Branches[j]
		if !w.pickBranches(s, i+1, weights[len(c.branches):], weight*weights[j], visit) {
			return false
		}
	}
	return true
}

// eachBranch visits the transitions of a state that has so many choices, with
// their weights in the model's kind. It calls enter before those of each choice.
func (w *walker) eachBranch(s []uint64, choices float64, enter func(), visit func(pctl.Branch) error) (err error) {
	kind, choice := w.program.system.Kind, 0
	if kind != lang.DTMC {
		choices = 1
	}
	w.eachChoice(s, func() bool {
		enter()
		more := w.eachTransition(s, func(target []uint64, weight float64) bool {
			err = visit(pctl.Branch{Target: target, Choice: choice, Weight: max(weight/choices, math.SmallestNonzeroFloat64)})
			return err == nil
		})
		if kind == lang.MDP {
			choice++
		}
		return more
	})
	return err
}

func countPositive(weights []float64) (count int) {
	for _, weight := range weights {
		if weight > 0 {
			count++
		}
	}
	return count
}

// choiceNames lists the choices of state s. That of a deadlock has no action and no lines.
func choiceNames(p *program, s []uint64) (names []lang.ChoiceName, err error) {
	defer p.system.catch(s, &err)
	w := walker{program: p}
	w.eachChoice(s, func() bool {
		lines := make([]int, len(w.commands))
		for i, c := range w.commands {
			lines[i] = c.line()
		}
		slices.Sort(lines)
		names = append(names, lang.ChoiceName{Action: w.commands[0].action, Lines: lines})
		return true
	})
	if names == nil {
		return []lang.ChoiceName{{}}, nil
	}
	return names, nil
}
