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
	ctx    context.Context
	to     io.Writer
	m      *sparse.Model
	buffer []byte
	err    error
	// averaged says that the branches of a choice were given their mean reward.
	averaged bool
	// numbers are the texts of recent numbers. A model has few, and each is slow to write.
	numbers [256]struct {
		value float64
		text  []byte
	}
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

// A row is a line of a .tra file.
type row struct {
	state int
	// choice counts through the model, and place through the state.
	choice, place int
	branch        int
}

func (w *writer) rows(yield func(row) bool) {
	for state := range w.m.States {
		first, end := w.m.Choices(state)
		for choice := first; choice < end; choice++ {
			for branch, to := w.m.Branches(choice); branch < to; branch++ {
				if !yield(row{state: state, choice: choice, place: choice - first, branch: branch}) {
					return
				}
			}
		}
	}
}

func (w *writer) beginRow(r row) {
	w.index(r.state, ' ')
	if w.m.Kind == lang.MDP {
		w.index(r.place, ' ')
	}
	w.index(int(w.m.Targets.Data[r.branch]), ' ')
}

func (w *writer) transitions() {
	w.printf("# Transitions (%s)\n", w.m.Kind)
	w.counts(len(w.m.Targets.Data))
	actions := sparse.Identifiers(w.m.ActionNames.All())
	for r := range w.rows {
		w.beginRow(r)
		w.number(w.m.Weights.Data[r.branch])
		if action := w.m.Actions.At(r.branch); action != 0 {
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
