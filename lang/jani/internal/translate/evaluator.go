package translate

import (
	"maps"
	"slices"
	"strconv"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/property"
)

// An evaluator turns JSON into expressions, for one choice of the open constants.
type evaluator struct {
	values
	model   *model.Model
	globals map[*model.Variable]*variable
	// open is nil if the open constants are to stay unknown.
	open      foreign.Values
	constants map[*model.Constant]value
	// underWay holds the constants that are being evaluated, and calling the functions.
	underWay map[*model.Constant]bool
	calling  map[*model.Function]bool
	calls    map[callKey]call
	integers map[string]*expr.Node
}

func newEvaluator(m *model.Model, open foreign.Values, builder *expr.Builder) *evaluator {
	return &evaluator{
		values: values{nodes: nodes{builder}, work: new(int)}, model: m, open: open,
		globals: map[*model.Variable]*variable{}, constants: map[*model.Constant]value{},
		underWay: map[*model.Constant]bool{}, calling: map[*model.Function]bool{},
		calls: map[callKey]call{}, integers: map[string]*expr.Node{},
	}
}

// An instance is one copy of an automaton, with variables of its own.
type instance struct {
	model.Instance
	id     int
	locals map[*model.Variable]*variable
	// location is nil if there is only one.
	location *slot
}

// A frame says what the names in an expression mean.
type frame struct {
	// instance is nil outside the automata, and step outside a transition.
	instance *instance
	step     *step
	bound    *binding
	// constant forbids variables.
	constant bool
	// wide says that a real number is wanted, so ints need not stop at 32 bits.
	wide bool
	// repeated is set in functions and constructors, whose terms may be written out many times.
	repeated bool
	depth    int
}

// A binding is a parameter, or the index of an array's constructor.
type binding struct {
	name  string
	value value
	outer *binding
}

// typed evaluates a scalar that must have the type want. role names it in an error.
func (e *evaluator) typed(v document.Value, f frame, want syntax.Type, role string) *expr.Node {
	f.wide = want == syntax.Double
	return e.convert(v.Pos(), scalar(v.Pos(), e.evaluate(v, f), role), want, role)
}

func scalar(pos lang.Position, v value, role string) *expr.Node {
	if v.array != nil {
		syntax.Fail(pos, "%s cannot be an array", role)
	}
	return v.scalar
}

// known returns the value of an expression without variables, unless it needs
// a constant that has none.
func (e *evaluator) known(n *expr.Node) (x float64, ok bool) {
	if x, ok = n.Constant(); !ok && e.open != nil {
		return n.Real()(make([]uint64, 1)), true // it did not fold, so this says why
	}
	return x, ok
}

func (e *evaluator) evaluate(v document.Value, f frame) value {
	pos := v.Pos()
	f.depth++
	e.Budget.Nest(pos, f.depth)
	if f.repeated {
		e.spend(pos, 1)
	}
	switch {
	case v.IsString():
		return e.name(pos, v.Text(), f)
	case v.IsNumber():
		return value{scalar: e.number(pos, v.Raw())}
	case v.IsBool():
		return value{scalar: e.truth(pos, v.Bool())}
	case !v.IsObject():
		v.Expected("an expression")
	}
	if op := v.Get("op"); op.Exists() {
		return e.operation(v, op.Text(), f)
	}
	if v.Get("distribution").Exists() {
		syntax.Fail(pos, "sampling from a distribution belongs in a stochastic timed automaton, and is not supported")
	}
	if !v.Get("constant").Exists() {
		v.Need("op")
	}
	return value{scalar: e.Decimal(pos, mathematicalConstant(v.Get("constant")))}
}

// mathematicalConstant has far more digits than any bound can show.
func mathematicalConstant(name document.Value) string {
	if name.Text() == "e" {
		return "2.718281828459045235360287471352662497757247093699959574966968"
	}
	if name.Text() != "π" {
		name.Expected(`"e" or "π"`)
	}
	return "3.141592653589793238462643383279502884197169399375105820974945"
}

func (e *evaluator) term(pos lang.Position, t property.Term, f frame) value {
	if t.Value.Exists() {
		return e.evaluate(t.Value, f)
	}
	return e.name(pos, t.Name, f)
}

func (e *evaluator) number(pos lang.Position, text string) *expr.Node {
	if n := e.integers[text]; n != nil {
		return n
	}
	whole, err := strconv.ParseInt(text, 10, 32)
	if err != nil {
		return e.Decimal(pos, text)
	}
	e.integers[text] = e.integer(pos, int(whole))
	return e.integers[text]
}

// variable returns the one that a name refers to in an instance, which may be nil, or nil.
func (e *evaluator) variable(name string, in *instance) *variable {
	if in != nil {
		if declared := in.Variable(name); declared != nil {
			return in.locals[declared]
		}
	}
	return e.globals[e.model.Globals.Variable(name)]
}

func (e *evaluator) name(pos lang.Position, name string, f frame) value {
	for b := f.bound; b != nil; b = b.outer {
		if b.name == name {
			return b.value
		}
	}
	if c := e.model.Constant(name); c != nil {
		return e.constant(pos, c, f.depth)
	}
	if f.constant && (e.model.Globals.Variable(name) != nil || f.instance != nil && f.instance.Variable(name) != nil) {
		syntax.Fail(pos, "%s is a variable, but constants, bounds, lengths and initial values must be constant", name)
	}
	v := e.variable(name, f.instance)
	if v == nil {
		e.failUnknown(pos, name, f.instance)
	}
	return f.step.readCell(pos, v.cell)
}

func (e *evaluator) failUnknown(pos lang.Position, name string, in *instance) {
	var names []string
	for _, c := range e.model.Constants {
		names = append(names, c.Name)
	}
	variables := e.model.Globals.Variables
	if in != nil {
		variables = slices.Concat(variables, in.Variables)
	}
	for _, v := range variables {
		names = append(names, v.Name)
	}
	hint := syntax.Suggest(name, names)
	for _, other := range e.model.Instances {
		if other.Variable(name) != nil {
			hint = "it is local to the automaton " + other.Name
		}
	}
	syntax.FailHint(pos, hint, "unknown name %.100s", name)
}

// extended returns an evaluator with the same variables, and with more open constants.
func (e *evaluator) extended(open foreign.Values, builder *expr.Builder) *evaluator {
	extended := newEvaluator(e.model, open, builder)
	extended.globals, extended.constants = e.globals, maps.Clone(e.constants)
	return extended
}
