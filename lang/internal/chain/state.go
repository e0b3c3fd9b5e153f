package chain

import (
	"strconv"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

func (system *System) describe(s []uint64) []lang.Variable {
	described := make([]lang.Variable, len(system.Vars))
	for i, v := range system.Vars {
		described[i] = lang.Variable{Name: v.Name, Value: v.Value(s)}
		if v.Type == syntax.Bool {
			described[i].Text = strconv.FormatBool(described[i].Value != 0)
		} else if names := system.ValueNames[v.Name]; names != nil {
			described[i].Text = names[described[i].Value]
		}
	}
	return described
}

// failure turns what recover returned in state s into an error that shows the state.
func (system *System) failure(recovered any, s []uint64) error {
	err := syntax.Caught(recovered)
	err.State = system.describe(s)
	return err
}

// catch stores a failure in state s in *err. It must be deferred.
func (system *System) catch(s []uint64, err *error) {
	if recovered := recover(); recovered != nil {
		*err = system.failure(recovered, s)
	}
}

// checked returns f with its failures turned into errors that show the state.
func checked[T bool | float64](system *System, f func([]uint64) T) func([]uint64) (T, error) {
	return func(s []uint64) (value T, err error) {
		returned := false // cheaper to ask than recover
		defer func() {
			if !returned {
				err = system.failure(recover(), s)
			}
		}()
		value = f(s)
		returned = true
		return value, nil
	}
}
