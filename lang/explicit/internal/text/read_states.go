package text

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"regexp"

	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/store"
)

func readStates(l *lines, m *sparse.Model) error {
	l.separateAt(":(),")
	l.split()
	var names []string
	taken := map[string]bool{}
	for _, field := range l.fields {
		name := string(field)
		switch {
		case sparse.Identifier(name) != name:
			return l.failShape(`the names of the variables, as in "(x,y)"`)
		case taken[name]:
			return l.fail("", "the variable %s is named twice", name)
		}
		names, taken[name] = append(names, name), true
	}
	if err := m.Budget.Charge(int64(len(names)) * sparse.NameBytes); err != nil {
		return err
	}
	t := stateTable{lines: l, m: m, names: names, vars: make([]*expr.Var, len(names))}
	defer t.values.Free()
	defer t.given.Free()
	for l.row() {
		if err := t.addRow(); err != nil {
			return err
		}
	}
	if l.err != nil {
		return l.err
	}
	for state := range m.States {
		if !t.given.Has(state) {
			return l.failAt(0, "the file may be cut off", "state %d has no values; the transitions have %d states", state, m.States)
		}
	}
	return t.pack()
}

// A stateTable is a .sta section that is being read.
type stateTable struct {
	*lines
	m     *sparse.Model
	names []string
	// vars get their types from the first row.
	vars  []*expr.Var
	given sparse.Set
	// values has each row as varints, until the ranges are known.
	values store.Array[byte]
	packed []byte
}

func (t *stateTable) addRow() error {
	if len(t.fields) != 1+len(t.vars) {
		return t.failShape(fmt.Sprintf(`a state and %d values, as in "0:(3,true)"`, len(t.vars)))
	}
	state, err := t.index(0, t.m.States, "state")
	if err != nil {
		return err
	}
	if t.given.Has(state) {
		return t.fail("", "state %d is given twice", state)
	}
	t.packed = binary.AppendVarint(t.packed[:0], int64(state))
	for i, field := range t.fields[1:] {
		value, isBool, ok := parseValue(field)
		if t.vars[i] == nil {
			t.vars[i] = sparse.NewVar(t.names[i], isBool)
		}
		switch {
		case !ok || !sparse.Include(t.vars[i], value):
			return t.fail("", "%s must be true, false or a whole number that fits 32 bits, not %.40q", t.names[i], field)
		case isBool != (t.vars[i].Type == syntax.Bool):
			return t.fail("", "%s is %s here, but of type %s in the first row", t.names[i], field, t.vars[i].Type)
		}
		t.packed = binary.AppendVarint(t.packed, value)
	}
	return cmp.Or(t.given.Add(t.m.Budget, state), t.values.Append(t.m.Budget, t.packed...))
}

func parseValue(field []byte) (value int64, isBool, ok bool) {
	if field[0] > '9' {
		if bytes.EqualFold(field, []byte("true")) {
			return 1, true, true
		}
		return 0, true, bytes.EqualFold(field, []byte("false"))
	}
	value, ok = wholeNumber(field)
	return value, false, ok
}

func (t *stateTable) pack() error {
	valuations := &t.m.Valuations
	if err := valuations.Lay(t.m.Budget, t.vars, t.m.States); err != nil {
		return err
	}
	rest := t.values.Data
	next := func() int64 {
		value, size := binary.Varint(rest)
		rest = rest[size:]
		return value
	}
	for len(rest) > 0 {
		row := valuations.Row(int(next()))
		for _, v := range t.vars {
			v.Set(row, next())
		}
	}
	return nil
}

func readLabels(l *lines, m *sparse.Model) error {
	first := l.number
	sets, err := declareLabels(l, m)
	if err != nil {
		return err
	}
	l.separateAt(":,")
	for l.row() {
		state, err := l.index(0, m.States, "state")
		if err != nil {
			return err
		}
		for _, field := range l.fields[1:] {
			number, ok := wholeNumber(field)
			if !ok || sets[number] == nil {
				return l.fail("", "line %d declares no label with the number %.40s", first, field)
			}
			if err := sets[number].Add(m.Budget, state); err != nil {
				return err
			}
		}
	}
	for _, set := range sets {
		if set == &m.Initial && set.IsZero() && l.err == nil {
			return l.failAt(first, "", `no state has the label "init"`)
		}
	}
	return l.err
}

// declareLabels returns the set of states for each number in the first line.
func declareLabels(l *lines, m *sparse.Model) (map[int64]*sparse.Set, error) {
	declaration := regexp.MustCompile(`^[\s,;"]*(\d{1,9})\s*=\s*(?:"+([^"]+)"+|'([^']+)'|([^\s,;"']+))[\s,;]*`)
	sets, taken := map[int64]*sparse.Set{}, map[string]bool{}
	for rest := l.text; len(rest) > 0 && rest[0] != '#'; {
		match := declaration.FindSubmatch(rest)
		if match == nil {
			return nil, l.failShape(`the labels, as in 0="init" 1="goal"`)
		}
		rest = rest[len(match[0]):]
		number, _ := wholeNumber(match[1])
		name := string(bytes.Join(match[2:], nil))
		if sets[number] != nil || taken[name] {
			return nil, l.fail("", "the label %d=%q repeats a number or a name", number, name)
		}
		if err := m.Budget.Charge(sparse.NameBytes); err != nil {
			return nil, err
		}
		taken[name] = true
		switch name {
		case "init":
			sets[number] = &m.Initial
		case "deadlock":
			sets[number] = &m.Deadlocks
		default:
			label := &sparse.Label{Name: name}
			sets[number], m.Labels = &label.States, append(m.Labels, label)
		}
	}
	return sets, nil
}
