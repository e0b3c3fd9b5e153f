package umb

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// A slot is where a variable lies in a row of the valuations file.
type slot struct {
	variable    *expr.Var
	start, size int // in bits
	signed      bool
	offset      int64
}

func (s slot) get(row []byte) int64 {
	var value uint64
	for done := 0; done < s.size; done += 8 - (s.start+done)%8 {
		at := s.start + done
		value |= uint64(row[at/8]>>(at%8)) << done
	}
	value <<= 64 - s.size
	if s.signed {
		return int64(value)>>(64-s.size) + s.offset
	}
	value >>= 64 - s.size
	if s.variable.Type == syntax.Bool {
		return int64(min(value, 1))
	}
	return int64(min(value, 1<<62)) + s.offset
}

// put needs the slot's bits to be zero.
func (s slot) put(row []byte, value int64) {
	bitsOf := uint64(value) & (1<<s.size - 1)
	for done := 0; done < s.size; done += 8 - (s.start+done)%8 {
		at := s.start + done
		row[at/8] |= byte(bitsOf>>done) << (at % 8)
	}
}

// layOut finds a slot for each variable of a model. It uses no offsets, which other tools ignore.
func layOut(vars []*expr.Var) (slots []slot, fields []field, rowBytes int) {
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = v.Name
	}
	used := 0
	for i, name := range sparse.Identifiers(names) {
		v := vars[i]
		t := valueType{Name: "uint", Size: max(bits.Len64(uint64(v.Hi)), 1)}
		switch {
		case v.Type == syntax.Bool:
			t.Name = "bool"
		case v.Lo < 0:
			t = valueType{Name: "int", Size: 1 + bits.Len64(uint64(max(v.Hi, ^v.Lo)))}
		}
		slots = append(slots, slot{variable: v, start: used, size: t.Size})
		fields = append(fields, field{Name: name, Type: &t})
		used += t.Size
	}
	if used%8 != 0 {
		fields = append(fields, field{Padding: 8 - used%8})
	}
	return slots, fields, (used + 7) / 8
}

// readValuations leaves out the variables that properties could not use.
func readValuations(a *archive, described valuation, m *sparse.Model) error {
	if len(described.Classes) > 1 {
		m.Warn("the variables are left out, because the states have several classes of them")
	}
	if len(described.Classes) != 1 {
		return m.Valuations.LayDefault(m.Budget, m.States)
	}
	slots, rowBytes, err := findSlots(described.Classes[0].Fields, m)
	if err != nil || len(slots) == 0 {
		return cmp.Or(err, m.Valuations.LayDefault(m.Budget, m.States))
	}
	data, err := a.bytes(valuationsFile, m.States, rowBytes)
	if err != nil {
		return err
	}
	var vars []*expr.Var
	slots = slices.DeleteFunc(slots, func(s slot) bool {
		for row := range slices.Chunk(data, rowBytes) {
			if !sparse.Include(s.variable, s.get(row)) {
				m.Warn("the variable %s is left out, because it does not fit 32 bits", s.variable.Name)
				return true
			}
		}
		vars = append(vars, s.variable)
		return false
	})
	if len(vars) == 0 {
		return m.Valuations.LayDefault(m.Budget, m.States)
	}
	if err := m.Valuations.Lay(m.Budget, vars, m.States); err != nil {
		return err
	}
	return a.each(valuationsFile, m.States, rowBytes, func(state int, entry []byte) error {
		row := m.Valuations.Row(state)
		for _, s := range slots {
			s.variable.Set(row, s.get(entry))
		}
		return nil
	})
}

func findSlots(fields []field, m *sparse.Model) (slots []slot, rowBytes int, err error) {
	const mostBits = 1 << 20
	var names []string
	used, taken := 0, map[string]bool{}
	for _, f := range fields {
		size := f.Padding
		if f.Type != nil {
			size = f.Type.bits()
		}
		switch {
		case size < 1 || size > mostBits:
			return nil, 0, fmt.Errorf("a field of the valuations has %d bits", size)
		case f.Type == nil:
		case taken[f.Name] || f.Name == "":
			return nil, 0, fmt.Errorf("the name %q does not tell a variable from the others", f.Name)
		case f.Optional || size > 64 || !slices.Contains([]string{"bool", "int", "uint"}, f.Type.Name):
			m.Warn("the variable %s is left out, because it is no plain int or bool", f.Name)
		default:
			variable := sparse.NewVar(f.Name, f.Type.Name == "bool")
			slots = append(slots, slot{variable: variable, start: used, size: size, signed: f.Type.Name == "int", offset: f.Offset})
			names, taken[f.Name] = append(names, f.Name), true
		}
		used += size
		if f.Optional {
			used++
		}
	}
	for i, name := range sparse.Identifiers(names) {
		slots[i].variable.Name = name
	}
	return slots, (used + 7) / 8, nil
}
