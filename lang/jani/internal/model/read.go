package model

import (
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
)

// declarationBytes is the memory of one declaration, edge, destination or assignment.
const declarationBytes = 160

type reader struct {
	model   *Model
	budget  *syntax.Budget
	actions map[string]bool
}

// Read reads a whole file.
func Read(root document.Value, budget *syntax.Budget) *Model {
	if !root.IsObject() || !root.Get("jani-version").Exists() {
		syntax.Fail(root.Pos(), `this is JSON, but not JANI: it has no "jani-version"`)
	}
	if version := root.Get("jani-version"); !version.IsNumber() || version.Raw() != "1" && version.Raw() != "1.0" {
		version.Expected("version 1 of JANI")
	}
	root.Known("jani-version", "name", "metadata", "type", "features", "actions", "constants", "variables",
		"functions", "restrict-initial", "properties", "automata", "system")
	m := &Model{Kind: kind(root.Need("type")), Properties: root.Get("properties").Items(), constants: map[string]*Constant{}}
	for _, feature := range root.Get("features").Items() {
		checkFeature(feature)
	}
	r := &reader{model: m, budget: budget, actions: map[string]bool{}}
	for _, action := range root.Get("actions").Items() {
		if name := identifier(action.Need("name")); !r.actions[name] {
			r.actions[name], m.Actions = true, append(m.Actions, name)
		}
	}
	for _, v := range root.Get("constants").Items() {
		r.constant(v)
	}
	m.Globals = r.declarations(root, false)
	r.system(root.Need("system"), r.automata(root.Need("automata")))
	m.markConstants(root)
	return m
}

func kind(v document.Value) lang.Kind {
	name := v.Text()
	for _, kind := range [...]lang.Kind{lang.DTMC, lang.MDP, lang.CTMC} {
		if strings.EqualFold(name, kind.String()) {
			return kind
		}
	}
	syntax.FailHint(v.Pos(), "Storm or the Modest Toolset may be able to check it",
		"the model type is %.40s, and FlyFast checks DTMCs, MDPs and CTMCs", strings.ToUpper(name))
	return 0
}

func checkFeature(v document.Value) {
	switch name := v.Text(); name {
	case "derived-operators", "arrays", "functions", "state-exit-rewards":
	case "tradeoff-properties", "quantile-properties", "cvar-properties": // only the properties that use them fail
	default:
		syntax.FailHint(v.Pos(), "FlyFast has derived-operators, arrays, functions and state-exit-rewards", "the feature %.60q is not supported", name)
	}
}

func identifier(v document.Value) string {
	name := v.Text()
	if name == "" || len(name) > syntax.MaxNameLength {
		syntax.Fail(v.Pos(), "a name must have between 1 and %d characters", syntax.MaxNameLength)
	}
	return name
}

// wrapped returns the expression of an object such as a guard, which may be left out.
func wrapped(v document.Value) document.Value {
	if !v.Exists() {
		return v
	}
	return v.Need("exp")
}

func (r *reader) declaration(v document.Value) Declaration {
	r.budget.Charge(v.Pos(), declarationBytes)
	name := v.Need("name")
	return Declaration{Name: identifier(name), Pos: name.Pos(), Type: readType(v.Need("type"))}
}

func readType(v document.Value) Type {
	if v.IsString() {
		return Type{Base: basicType(v)}
	}
	v.Known("kind", "base", "lower-bound", "upper-bound")
	switch kind := v.Need("kind"); kind.Text() {
	case "bounded":
		t := Type{Base: basicType(v.Need("base")), Lower: v.Get("lower-bound"), Upper: v.Get("upper-bound")}
		if t.Base == syntax.Bool {
			v.Need("base").Expected("int or real")
		}
		return t
	case "array":
		t := readType(v.Need("base"))
		t.Dimensions++
		return t
	default:
		syntax.Fail(kind.Pos(), "types of the kind %.40q are not supported", kind.Text())
	}
	return Type{}
}

func basicType(v document.Value) syntax.Type {
	switch v.Text() {
	case "bool":
		return syntax.Bool
	case "int":
		return syntax.Int
	case "real":
		return syntax.Double
	}
	syntax.FailHint(v.Pos(), "the basic types are bool, int and real", "the type %.40q is not supported", v.Text())
	return 0
}

func (r *reader) constant(v document.Value) {
	v.Known("name", "type", "value")
	c := &Constant{Declaration: r.declaration(v), Value: v.Get("value")}
	r.checkUnused(c.Declaration, &Declarations{})
	if c.Type.Dimensions > 0 && !c.Value.Exists() {
		syntax.Fail(c.Pos, "the constant %s is an array, so it needs its value here", c.Name)
	}
	r.model.constants[c.Name], r.model.Constants = c, append(r.model.Constants, c)
}

// checkUnused fails if a constant or another of the variables has the name.
func (r *reader) checkUnused(d Declaration, among *Declarations) {
	if c := r.model.constants[d.Name]; c != nil {
		syntax.FailHint(d.Pos, "the other is at "+c.Pos.String(), "%s is already the name of a constant", d.Name)
	}
	if v := among.variables[d.Name]; v != nil {
		syntax.FailHint(d.Pos, "the other is at "+v.Pos.String(), "%s is already the name of a variable", d.Name)
	}
}

// declarations reads those of the model, or the local ones of an automaton.
func (r *reader) declarations(owner document.Value, local bool) Declarations {
	d := Declarations{Restriction: wrapped(owner.Get("restrict-initial")), variables: map[string]*Variable{}, Functions: map[string]*Function{}}
	for _, item := range owner.Get("variables").Items() {
		v := r.variable(item)
		r.checkUnused(v.Declaration, &d)
		d.variables[v.Name], d.Variables = v, append(d.Variables, v)
	}
	for _, item := range owner.Get("functions").Items() {
		item.Known("name", "type", "parameters", "body")
		f := &Function{Declaration: r.declaration(item), Body: item.Need("body"), Local: local}
		for _, parameter := range item.Get("parameters").Items() {
			f.Parameters = append(f.Parameters, r.declaration(parameter))
		}
		if d.Functions[f.Name] != nil {
			syntax.Fail(f.Pos, "%s is already the name of a function", f.Name)
		}
		d.Functions[f.Name] = f
	}
	return d
}

func (r *reader) variable(item document.Value) *Variable {
	item.Known("name", "type", "transient", "initial-value")
	v := &Variable{Declaration: r.declaration(item), Transient: item.Get("transient").Bool(), Initial: item.Get("initial-value")}
	switch {
	case v.Type.Base == syntax.Double && !v.Transient:
		syntax.FailHint(v.Pos, "make it transient, or scale it to an int", "%s is a real variable in the state, which is not supported", v.Name)
	case v.Initial.Exists():
	case v.Transient:
		syntax.Fail(v.Pos, "the transient variable %s needs an initial value", v.Name)
	case v.Type.Dimensions > 0:
		syntax.Fail(v.Pos, "the array %s needs an initial value, which gives it its length", v.Name)
	}
	return v
}
