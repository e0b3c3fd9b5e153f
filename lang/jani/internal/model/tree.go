// Package model reads the declarations of a JANI file. Expressions stay JSON
// values, since what they mean depends on the values of the constants. Its
// functions call [syntax.Fail] on a mistake.
package model

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
)

// A Model is a JANI file.
type Model struct {
	Kind      lang.Kind
	Actions   []string
	Constants []*Constant
	Globals   Declarations
	// Instances are the automata that the system is made of.
	Instances []Instance
	Syncs     []Sync
	// Indexed says that not all assignments have the index 0.
	Indexed bool
	// Properties are not read yet, so that a wrong one fails alone.
	Properties []document.Value

	constants map[string]*Constant
}

// Constant returns the constant of this name, or nil.
func (m *Model) Constant(name string) *Constant { return m.constants[name] }

// Declarations are what the whole model and each automaton have.
type Declarations struct {
	Variables []*Variable
	Functions map[string]*Function
	// Restriction is what initial states must satisfy. It may be left out.
	Restriction document.Value

	variables map[string]*Variable
}

// Variable returns the variable of this name, or nil.
func (d *Declarations) Variable(name string) *Variable { return d.variables[name] }

// A Type is the type of a scalar, or of the elements of an array.
type Type struct {
	Base syntax.Type
	// Lower and Upper may be left out.
	Lower, Upper document.Value
	// Dimensions is 0 for a scalar, 1 for an array of scalars, and so on.
	Dimensions int
}

// A Declaration gives a name a type.
type Declaration struct {
	Name string
	Pos  lang.Position
	Type Type
}

// A Constant is open if its Value is left out.
type Constant struct {
	Declaration
	Value document.Value
	// InModel is false if only properties need it.
	InModel bool
}

// A Variable starts with any value if Initial is left out.
type Variable struct {
	Declaration
	Transient bool
	Initial   document.Value
}

// A Function is an expression with parameters.
type Function struct {
	Declaration
	Parameters []Declaration
	Body       document.Value
	// Local says that it belongs to an automaton, and sees its variables.
	Local bool
}

// An Automaton refers to its locations by their places in Locations.
type Automaton struct {
	Declarations
	Name      string
	Pos       lang.Position
	Locations []Location
	Initial   []int
	Edges     []Edge
}

// A Location gives some transient variables their values.
type Location struct {
	Name   string
	Values []Assignment
}

// An Edge is silent if its Action is "". Guard and Rate may be left out.
type Edge struct {
	Pos          lang.Position
	From         int
	Action       string
	Guard, Rate  document.Value
	Destinations []Destination
}

// A Destination is taken with certainty if its Probability is left out.
type Destination struct {
	Pos         lang.Position
	To          int
	Probability document.Value
	Assignments []Assignment
}

// An Assignment sees the results of those with a lower Index.
type Assignment struct {
	Target, Value document.Value
	Index         int
}

// An Instance is one copy of an automaton in the system.
type Instance struct {
	*Automaton
	// Title is the automaton's name, with a number if it has several instances.
	Title string
	// InputEnabled lists the actions that it never blocks.
	InputEnabled []string
}

// A Sync is a synchronisation vector.
type Sync struct {
	Pos lang.Position
	// Actions has one for each instance, which is "" if that does not take part.
	Actions []string
	Result  string
}
