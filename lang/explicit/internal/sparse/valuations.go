package sparse

import (
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/store"
)

// Valuations hold a row of packed words for each state. Rows compare as the
// values do, first variable first, and each ends with the state's number.
type Valuations struct {
	Vars  []*expr.Var
	Words int
	// Number is where a row has its state's number.
	Number expr.Field
	Rows   store.Array[uint64]
	// Distinct says that the states are known to differ in their values.
	Distinct bool
}

// Row returns the row of a state.
func (v *Valuations) Row(state int) []uint64 { return v.Rows.Data[state*v.Words:][:v.Words] }

// Free returns the memory.
func (v *Valuations) Free() { v.Rows.Free() }

// Describe lists the variables of a state.
func (v *Valuations) Describe(state int) []lang.Variable {
	row, described := v.Row(state), make([]lang.Variable, len(v.Vars))
	for i, variable := range v.Vars {
		described[i] = lang.Variable{Name: variable.Name, Value: variable.Value(row)}
		if variable.Type == syntax.Bool {
			described[i].Text = strconv.FormatBool(described[i].Value != 0)
		}
	}
	return described
}

// NewVar returns a variable with an empty range, for Include to widen.
func NewVar(name string, isBool bool) *expr.Var {
	if isBool {
		return &expr.Var{Name: name, Type: syntax.Bool, Hi: 1}
	}
	return &expr.Var{Name: name, Type: syntax.Int, Lo: math.MaxInt32, Hi: math.MinInt32}
}

// Include widens the range of a variable to a value, unless that is beyond 32 bits.
func Include(v *expr.Var, value int64) bool {
	if value != int64(int32(value)) {
		return false
	}
	v.Lo, v.Hi = min(v.Lo, value), max(v.Hi, value)
	return true
}

// Lay makes room for variables whose ranges are complete. The rows then have only their numbers.
func (v *Valuations) Lay(b *store.Budget, vars []*expr.Var, states int) error {
	word, free := 0, 64
	place := func(greatest int64) expr.Field {
		width := max(bits.Len64(uint64(greatest)), 1)
		if width > free {
			word, free = word+1, 64
		}
		free -= width
		return expr.Field{Word: int32(word), Shift: uint8(free), Mask: 1<<width - 1}
	}
	for id, variable := range vars {
		variable.ID, variable.Field = id, place(variable.Hi-variable.Lo)
	}
	v.Vars, v.Number = vars, place(int64(states))
	v.Words = word + 1
	if err := v.Rows.Resize(b, states*v.Words); err != nil {
		return err
	}
	v.Renumber()
	return nil
}

// Renumber gives each row the number of its place.
func (v *Valuations) Renumber() {
	for state := range len(v.Rows.Data) / v.Words {
		word := &v.Row(state)[v.Number.Word]
		*word = *word&^v.Number.Bits() | v.Number.Place(uint64(state))
	}
}

// FindDistinct sets Distinct, given that the rows are sorted.
func (v *Valuations) FindDistinct() {
	v.Distinct = true
	last := v.Words - 1
	for state := 1; state < len(v.Rows.Data)/v.Words && v.Distinct; state++ {
		a, b := v.Row(state-1), v.Row(state)
		v.Distinct = (a[last]^b[last])&^v.Number.Bits() != 0 || !slices.Equal(a[:last], b[:last])
	}
}

// LayDefault gives a model without variables the one that PRISM does: x, the state's number.
func (v *Valuations) LayDefault(b *store.Budget, states int) error {
	x := &expr.Var{Name: "x", Type: syntax.Int, Hi: int64(states - 1)}
	if err := v.Lay(b, nil, states); err != nil {
		return err
	}
	x.Field, v.Vars, v.Distinct = v.Number, []*expr.Var{x}, true
	return nil
}
