package umb

import (
	"archive/tar"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

// A file is an array to be written.
type file struct {
	name        string
	count, size int // of its entries
	// put fills in entries, which are zero, and are asked for in order.
	put func(i int, entry []byte)
}

// An encoder lists the files of a model, and describes them in the index.
type encoder struct {
	m       *sparse.Model
	index   index
	files   []file
	warning string
}

// Write writes a model as an archive that is not compressed. The warning says what PRISM will misread, if anything.
func Write(ctx context.Context, w io.Writer, m *sparse.Model) (warning string, err error) {
	e := &encoder{m: m, index: index{Version: 1, Annotations: map[string]annotations{}}}
	e.index.File.Tool = "FlyFast"
	e.addTransitions()
	e.addActions()
	e.addLabels()
	e.addRewards()
	e.addValuations()
	description, err := json.MarshalIndent(e.index, "", "  ")
	if err != nil {
		return "", err
	}
	entries := tar.NewWriter(w)
	for _, f := range append([]file{literal(indexFile, description)}, e.files...) {
		if err := f.write(ctx, entries); err != nil {
			return "", err
		}
	}
	return e.warning, entries.Close()
}

func (f file) write(ctx context.Context, entries *tar.Writer) error {
	err := entries.WriteHeader(&tar.Header{Name: f.name, Mode: 0o644, Size: int64(f.count) * int64(f.size)})
	step := max(64<<10/f.size, 1)
	buffer := make([]byte, min(step, f.count)*f.size)
	for from := 0; from < f.count && err == nil; from += step {
		part := buffer[:min(step, f.count-from)*f.size]
		clear(part)
		for i := range len(part) / f.size {
			f.put(from+i, part[i*f.size:][:f.size])
		}
		_, err = entries.Write(part)
		err = cmp.Or(err, ctx.Err())
	}
	return err
}

func literal(name string, data []byte) file {
	return file{name: name, count: len(data), size: 1, put: func(i int, entry []byte) { entry[0] = data[i] }}
}

func (e *encoder) addWords(name string, count int, word func(i int) uint64) {
	put := func(i int, entry []byte) { binary.LittleEndian.PutUint64(entry, word(i)) }
	e.files = append(e.files, file{name: name, count: count, size: 8, put: put})
}

func (e *encoder) addOffsets(name string, offsets []int) {
	e.addWords(name, len(offsets), func(i int) uint64 { return uint64(offsets[i]) })
}

func (e *encoder) addDoubles(name string, count int, value func(i int) float64) {
	e.addWords(name, count, func(i int) uint64 { return math.Float64bits(value(i)) })
}

func (e *encoder) addSet(name string, set *sparse.Set) { e.addWords(name, (e.m.States+63)/64, set.At) }

var double = valueType{Name: "double", Size: 64}

func (e *encoder) addTransitions() {
	m, s := e.m, &e.index.System
	*s = system{Time: "discrete", States: m.States, Initial: m.Initial.Count(), Choices: m.ChoiceCount(), Branches: len(m.Targets.Data), Probability: &double}
	if m.Kind == lang.MDP {
		s.Players = 1
	}
	if m.Kind == lang.MDP || s.Choices != s.States {
		e.addWords(choicesFile, m.States+1, func(state int) uint64 {
			if state == m.States {
				return uint64(s.Choices)
			}
			first, _ := m.Choices(state)
			return uint64(first)
		})
	}
	e.addOffsets(branchesFile, m.FirstBranch.Data)
	e.addWords(targetsFile, s.Branches, func(i int) uint64 { return uint64(m.Targets.Data[i]) })
	e.addSet(initialFile, &m.Initial)
	if m.Kind != lang.CTMC {
		e.addDoubles(probabilityFile, s.Branches, func(i int) float64 { return m.Weights.Data[i] })
		return
	}
	s.Time, s.ExitRate = "stochastic", &double
	choice, total := -1, 0.0
	e.addDoubles(probabilityFile, s.Branches, func(branch int) float64 {
		for branch >= m.FirstBranch.Data[choice+1] {
			choice++
			total = m.Total(choice)
		}
		if from, to := m.Branches(choice); total == 0 {
			return 1 / float64(to-from)
		}
		rate := m.Weights.Data[branch]
		return max(rate/total, min(rate, math.SmallestNonzeroFloat64))
	})
	e.addDoubles(exitRatesFile, m.States, func(state int) float64 {
		if first, end := m.Choices(state); first < end {
			return m.Total(first)
		}
		return 0
	})
}

func (e *encoder) addActions() {
	m, s := e.m, &e.index.System
	if m.Actions.IsZero() {
		return
	}
	names := m.ActionNames.All()
	entity, count, action := branches, s.Branches, m.Actions.At
	if m.Kind == lang.MDP {
		entity, count, s.ChoiceActions = choices, s.Choices, len(names)
		action = func(choice int) uint32 { return m.Actions.At(m.FirstBranch.Data[choice]) }
	} else {
		s.BranchActions = len(names)
	}
	put := func(i int, entry []byte) { binary.LittleEndian.PutUint32(entry, action(i)) }
	e.files = append(e.files, file{name: actionFile(entity, "values"), count: count, size: 4, put: put})
	starts, letters := []int{0}, []byte{}
	for _, name := range names {
		letters = append(letters, name...)
		starts = append(starts, len(letters))
	}
	e.addOffsets(actionFile(entity, "string-mapping"), starts)
	e.files = append(e.files, literal(actionFile(entity, "strings"), letters))
}

// annotate adds an annotation to the index, and returns its id, which is in lower case.
func (e *encoder) annotate(group, name string, t valueType, entities ...string) string {
	list := e.index.Annotations[group]
	id := cmp.Or(strings.ToLower(sparse.Identifier(name)), "_")
	for slices.ContainsFunc(list, func(a annotation) bool { return a.id == id }) {
		id += "_"
	}
	e.index.Annotations[group] = append(list, annotation{id: id, Alias: name, AppliesTo: entities, Type: t})
	return id
}

func (e *encoder) addLabels() {
	add := func(name string, set *sparse.Set) {
		e.addSet(annotationFile(labelGroup, e.annotate(labelGroup, name, valueType{Name: "bool", Size: 1}, states), states), set)
	}
	if !e.m.Deadlocks.IsZero() {
		add("deadlock", &e.m.Deadlocks)
	}
	for _, label := range e.m.Labels {
		add(label.Name, &label.States)
	}
}

func (e *encoder) addRewards() {
	m := e.m
	for _, r := range m.Rewards {
		var entities []string
		if !r.State.IsZero() || r.Branch.IsZero() {
			entities = append(entities, states)
		}
		switch {
		case r.Branch.IsZero():
		case m.Kind != lang.MDP:
			entities = append(entities, branches)
		case followsChoices(m, r):
			entities = append(entities, choices)
		default:
			entities = append(entities, branches)
			e.warning = "some rewards differ between the branches of a choice, and PRISM ignores such rewards; .trew has their means"
		}
		id := e.annotate(rewardGroup, r.Name, double, entities...)
		for _, entity := range entities {
			name := annotationFile(rewardGroup, id, entity)
			switch entity {
			case states:
				e.addDoubles(name, m.States, r.State.At)
			case choices:
				e.addDoubles(name, m.ChoiceCount(), func(choice int) float64 { return r.Branch.At(m.FirstBranch.Data[choice]) })
			default:
				e.addDoubles(name, len(m.Targets.Data), r.Branch.At)
			}
		}
	}
}

// followsChoices reports whether all branches of each choice earn the same.
func followsChoices(m *sparse.Model, r *sparse.Reward) bool {
	for choice := range m.ChoiceCount() {
		if _, same := r.Branch.Common(m.Branches(choice)); !same {
			return false
		}
	}
	return true
}

func (e *encoder) addValuations() {
	valuations := &e.m.Valuations
	slots, fields, rowBytes := layOut(valuations.Vars)
	e.index.Valuations = map[string]valuation{states: {Unique: valuations.Distinct, Classes: []valuationClass{{Fields: fields}}}}
	e.files = append(e.files, file{name: valuationsFile, count: e.m.States, size: rowBytes, put: func(state int, entry []byte) {
		row := valuations.Row(state)
		for _, s := range slots {
			s.put(entry, s.variable.Value(row))
		}
	}})
}
