package prism

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// A Type is the type of a constant.
type Type int

// The types.
const (
	Bool Type = iota
	Int
	Double
)

// String returns the type's keyword.
func (t Type) String() string { return syntax.Type(t).String() }

// A Constant is the declaration of a constant.
type Constant struct {
	Name string
	Type Type
	// Open means that the declaration gives no value.
	Open bool
	// InModel is false for a constant of the property file.
	InModel bool
	Pos     lang.Position
}

func appendConstants(list []Constant, definitions []*parse.Definition, inModel bool) []Constant {
	for _, d := range definitions {
		if d.Kind == parse.Constant {
			list = append(list, Constant{Name: d.Name, Type: Type(d.Type), Open: d.IsOpen(), InModel: inModel, Pos: d.Pos})
		}
	}
	return list
}

// Parse reads a value of the constant's type: true or false, a whole number,
// or for a double any number or a fraction such as 1/4.
func (c Constant) Parse(text string) (Value, error) {
	text = strings.TrimSpace(text)
	switch c.Type {
	case Bool:
		if text == "true" {
			return Value{Type: Bool, Number: 1}, nil
		}
		if text == "false" {
			return Value{Type: Bool}, nil
		}
		return Value{}, fmt.Errorf("%s is a bool, so it must be true or false, not %q", c.Name, text)
	case Int:
		n, err := strconv.ParseInt(text, 10, 32)
		if err != nil {
			return Value{}, fmt.Errorf("%s is an int, so it must be a whole number that fits 32 bits, not %q", c.Name, text)
		}
		return Value{Type: Int, Number: float64(n)}, nil
	}
	x, ok := number.ParseFraction(text)
	if !ok {
		return Value{}, fmt.Errorf("%s is a double, so it must be a finite number such as 0.25 or 1/4, not %q", c.Name, text)
	}
	v := Value{Type: Double, Number: x.Float()}
	if number.Compare(x, v.exact()) != 0 {
		v.text = text
	}
	return v, nil
}

// A Value is the value of a constant.
type Value struct {
	Type Type
	// Number is 0 or 1 for a Bool. It stands for the shortest decimal that
	// rounds to it, so 0.7 is 7/10.
	Number float64
	// text is what [Constant.Parse] read, if that is not this decimal.
	text string
}

func (v Value) exact() number.Real {
	if x, ok := number.ParseFraction(v.text); ok && x.Float() == v.Number {
		return x
	}
	return number.Shortest(v.Number)
}

// String returns the value as it is written in a model.
func (v Value) String() string {
	switch v.Type {
	case Bool:
		return strconv.FormatBool(v.Number != 0)
	case Int:
		return strconv.FormatFloat(v.Number, 'f', -1, 64)
	}
	return strconv.FormatFloat(v.Number, 'g', -1, 64)
}

// fits reports whether the value is valid, and can stand for the type.
func (v Value) fits(t Type) bool {
	switch v.Type {
	case Bool:
		return t == Bool && (v.Number == 0 || v.Number == 1)
	case Int:
		return t != Bool && v.Number == float64(int32(v.Number))
	}
	return t == Double
}

// Values gives values to open constants, by name.
type Values map[string]Value

// of returns the value of an open constant, or fails.
func (values Values) of(d *parse.Definition) number.Real {
	values.requireAll([]*parse.Definition{d})
	v := values[d.Name]
	if !v.fits(Type(d.Type)) {
		syntax.Fail(d.Pos, "the %s constant %s cannot have the value %s", d.Type, d.Name, v)
	}
	return v.exact()
}

// requireAll fails if any open constants have no value, and names them all at once.
func (values Values) requireAll(definitions []*parse.Definition) {
	var (
		first           *parse.Definition
		names, examples []string
	)
	for _, d := range definitions {
		if _, given := values[d.Name]; d.IsOpen() && !given {
			if first == nil {
				first = d
			}
			names = append(names, d.Name)
			examples = append(examples, d.Name+"="+[...]string{"true", "3", "0.5"}[d.Type])
		}
	}
	switch example := "-const " + someOf(examples, ","); {
	case len(names) == 1:
		syntax.FailHint(first.Pos, "give it one, as in "+example, "the constant %s has no value", first.Name)
	case len(names) > 1:
		syntax.FailHint(first.Pos, "give them some, as in "+example, "the constants %s have no values", someOf(names, ", "))
	}
}

// someOf joins as many words as a message has room for.
func someOf(words []string, separator string) string {
	const most = 12
	if len(words) > most {
		return strings.Join(words[:most], separator) + separator + "..."
	}
	return strings.Join(words, separator)
}
