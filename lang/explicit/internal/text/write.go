package text

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// A writer writes one part of a model, a line at a time.
type writer struct {
	ctx     context.Context
	to      io.Writer
	m       *sparse.Model
	buffer  []byte
	err     error
	warning string
	// numbers are the texts of recent numbers. A model has few, and each is slow to write.
	numbers [256]struct {
		value float64
		text  []byte
	}
}

// Write writes one part of a model. reward is the index of a reward structure.
// The warning says what the format could not keep, if anything.
func Write(ctx context.Context, to io.Writer, m *sparse.Model, part Part, reward int) (warning string, err error) {
	w := &writer{ctx: ctx, to: to, m: m}
	switch part {
	case Transitions:
		w.transitions()
	case States:
		w.states()
	case Labels:
		w.labels()
	case StateRewards:
		w.stateRewards(reward)
	case TransitionRewards:
		w.transitionRewards(reward)
	}
	w.flush()
	return w.warning, w.err
}

func (w *writer) flush() {
	if w.err = cmp.Or(w.err, w.ctx.Err()); w.err == nil {
		_, w.err = w.to.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
}

// endLine reports whether to go on.
func (w *writer) endLine() bool {
	w.buffer = append(w.buffer, '\n')
	if len(w.buffer) >= 64<<10 {
		w.flush()
	}
	return w.err == nil
}

func (w *writer) printf(format string, args ...any) {
	w.buffer = fmt.Appendf(w.buffer, format, args...)
}

func (w *writer) index(n int, then byte) {
	w.buffer = append(strconv.AppendInt(w.buffer, int64(n), 10), then)
}

func (w *writer) number(x float64) {
	recent := &w.numbers[math.Float64bits(x)*0x9E3779B97F4A7C15>>56]
	if recent.value != x || recent.text == nil {
		recent.value, recent.text = x, strconv.AppendFloat(recent.text[:0], x, 'g', -1, 64)
	}
	w.buffer = append(w.buffer, recent.text...)
}

// counts writes the first line of a .tra or .trew file.
func (w *writer) counts(entries int) {
	w.index(w.m.States, ' ')
	if w.m.Kind == lang.MDP {
		w.index(w.m.ChoiceCount(), ' ')
	}
	w.printf("%d\n", entries)
}

func (w *writer) beginRow(r row) {
	w.index(r.state, ' ')
	if w.m.Kind == lang.MDP {
		w.index(r.place, ' ')
	}
	w.index(int(w.m.Targets.Data[r.from]), ' ')
}

func (w *writer) transitions() {
	count := 0
	for range rows(w.m) {
		count++
	}
	w.printf("# Transitions (%s)\n", w.m.Kind)
	w.counts(count)
	actions := sparse.Identifiers(w.m.ActionNames.All())
	for r := range rows(w.m) {
		w.beginRow(r)
		w.number(r.weight(w.m))
		if action := r.action(w.m); action != 0 {
			w.buffer = append(append(w.buffer, ' '), actions[action]...)
		}
		if !w.endLine() {
			return
		}
	}
}

func (w *writer) states() {
	valuations := &w.m.Valuations
	names := make([]string, len(valuations.Vars))
	for i, v := range valuations.Vars {
		names[i] = v.Name
	}
	w.printf("# States\n(%s)\n", strings.Join(sparse.Identifiers(names), ","))
	for state := 0; state < w.m.States && w.err == nil; state++ {
		w.index(state, ':')
		row, before := valuations.Row(state), byte('(')
		for _, v := range valuations.Vars {
			w.buffer, before = append(w.buffer, before), ','
			if v.Type == syntax.Bool {
				w.buffer = strconv.AppendBool(w.buffer, v.Value(row) != 0)
			} else {
				w.buffer = strconv.AppendInt(w.buffer, v.Value(row), 10)
			}
		}
		w.buffer = append(w.buffer, ')')
		w.endLine()
	}
}

func (w *writer) labels() {
	names, sets := []string{"init", "deadlock"}, []*sparse.Set{&w.m.Initial, &w.m.Deadlocks}
	for _, label := range w.m.Labels {
		names, sets = append(names, label.Name), append(sets, &label.States)
	}
	names = sparse.Identifiers(names)
	for i, name := range names {
		names[i] = fmt.Sprintf("%d=%q", i, name)
	}
	w.printf("# Labels\n%s\n", strings.Join(names, " "))
	for state := 0; state < w.m.States && w.err == nil; state++ {
		begun := false
		for i, set := range sets {
			if !set.Has(state) {
				continue
			}
			if !begun {
				w.index(state, ':')
			}
			w.buffer, begun = strconv.AppendInt(append(w.buffer, ' '), int64(i), 10), true
		}
		if begun {
			w.endLine()
		}
	}
}

func (w *writer) rewardHeading(index int, title string) *sparse.Reward {
	names := make([]string, len(w.m.Rewards))
	for i, r := range w.m.Rewards {
		names[i] = r.Name
	}
	w.printf("# Reward structure")
	if name := sparse.Identifiers(names)[index]; name != "" {
		w.printf(" %q", name)
	}
	w.printf("\n# %s\n", title)
	return w.m.Rewards[index]
}

func (w *writer) stateRewards(index int) {
	values, count := w.rewardHeading(index, "State rewards").State.Data, 0
	for _, value := range values {
		if value != 0 {
			count++
		}
	}
	w.printf("%d %d\n", w.m.States, count)
	for state, value := range values {
		if value == 0 {
			continue
		}
		w.index(state, ' ')
		w.number(value)
		if !w.endLine() {
			return
		}
	}
}

func (w *writer) transitionRewards(index int) {
	reward, count := w.rewardHeading(index, "Transition rewards"), 0
	for range earnings(w.m, reward) {
		count++
	}
	w.counts(count)
	for e := range earnings(w.m, reward) {
		if e.averaged {
			w.warning = "rewards that depend on more than a chain's target, or an MDP's choice, were averaged; expected values stay the same, and .umb keeps them apart"
		}
		w.beginRow(e.row)
		w.number(e.value)
		if !w.endLine() {
			return
		}
	}
}
