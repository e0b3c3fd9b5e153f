package translate

import (
	"maps"
	"slices"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
)

// A callKey and a call remember the result for scalar arguments, so that a
// function which is called in many places is written out once.
type callKey struct {
	function               *model.Function
	instance               *instance
	inStep, constant, wide bool
	hash                   uint64
}

type call struct {
	args   []value
	result value
}

func (e *evaluator) call(v document.Value, f frame) value {
	name := v.Need("function")
	function := e.model.Globals.Functions[name.Text()]
	if f.instance != nil && f.instance.Functions[name.Text()] != nil {
		function = f.instance.Functions[name.Text()]
	}
	if function == nil {
		known := slices.Collect(maps.Keys(e.model.Globals.Functions))
		syntax.FailHint(name.Pos(), syntax.Suggest(name.Text(), known), "unknown function %.100s", name.Text())
	}
	var args []value
	for i, arg := range v.Get("args").Items() {
		inner := f
		inner.wide = i < len(function.Parameters) && function.Parameters[i].Type.Base == syntax.Double
		args = append(args, e.evaluate(arg, inner))
	}
	return e.apply(v.Pos(), function, args, f)
}

// apply writes out the body of a function. Recursion ends where the ranges of the arguments decide its conditions.
func (e *evaluator) apply(pos lang.Position, function *model.Function, args []value, f frame) value {
	if len(args) != len(function.Parameters) {
		syntax.Fail(pos, "%s has %d parameters, but this call has %d arguments", function.Name, len(function.Parameters), len(args))
	}
	if !function.Local {
		f.instance = nil
	}
	f.bound, f.repeated, f.wide = nil, true, f.wide || function.Type.Base == syntax.Double
	key := callKey{function: function, instance: f.instance, inStep: f.step != nil, constant: f.constant, wide: f.wide}
	remember := f.step == nil || len(f.step.values) == 0
	for i, parameter := range function.Parameters {
		args[i] = e.passed(pos, args[i], parameter.Type, "the argument for "+parameter.Name)
		f.bound = &binding{name: parameter.Name, value: args[i], outer: f.bound}
		if remember = remember && args[i].array == nil; remember {
			key.hash = 31*key.hash + args[i].scalar.Hash()
		}
	}
	same := func(a, b value) bool { return expr.Same(a.scalar, b.scalar) }
	if known, ok := e.calls[key]; ok && remember && slices.EqualFunc(known.args, args, same) {
		return known.result
	}
	if e.open == nil { // unknown constants would not end a recursion
		if e.calling[function] {
			return e.unknown(function.Type)
		}
		e.calling[function] = true
		defer delete(e.calling, function)
	}
	result := e.passed(function.Body.Pos(), e.evaluate(function.Body, f), function.Type, "the result of "+function.Name)
	if remember && result.array == nil {
		const callBytes = 160
		e.Budget.Charge(pos, callBytes+16*len(args))
		e.calls[key] = call{args: args, result: result}
	}
	return result
}

// passed checks an argument or a result. A number may have either type, since
// converters call the quotient of two ints an int.
func (e *evaluator) passed(pos lang.Position, v value, t model.Type, role string) value {
	switch {
	case t.Dimensions > 0 && v.array == nil:
		syntax.Fail(pos, "%s must be an array", role)
	case t.Dimensions > 0:
	case t.Base == syntax.Bool:
		e.convert(pos, scalar(pos, v, role), syntax.Bool, role)
	default:
		e.convert(pos, scalar(pos, v, role), syntax.Double, role)
	}
	return v
}

func (e *evaluator) unknown(t model.Type) value {
	v := value{scalar: e.Unknown(t.Base)}
	for range t.Dimensions {
		v = value{array: &array{elements: []value{v}}}
	}
	return v
}
