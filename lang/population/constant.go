package population

import (
	"fmt"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// A Constant is the declaration of a number. Any of them can be given a value.
type Constant struct {
	Name string
	// Open means that the declaration gives no value.
	Open bool
	Pos  lang.Position
}

// Values overrides constants, by name. Those that depend on them follow. A value
// stands for the shortest decimal that rounds to it, so 0.7 is 7/10.
type Values map[string]float64

// Constants lists the model's constants in the order of their declarations.
func (f *File) Constants() []Constant {
	constants := make([]Constant, len(f.constants))
	for i, d := range f.constants {
		constants[i] = d.constant()
	}
	return constants
}

func (d *declaration) constant() Constant {
	return Constant{Name: d.name.name, Open: d.value == nil, Pos: d.name.pos}
}

// Constant finds the constant that a user wants to give a value to. It is an
// error, with a suggestion, if the file does not declare it.
func (f *File) Constant(name string) (Constant, error) {
	if d := f.names[name]; d != nil && d.keyword == "const" {
		return d.constant(), nil
	}
	return Constant{}, unknown(f.whole(), "constant", name, namesOf(f.constants))
}

// Parse reads a value for the constant: a finite number, or a fraction such as 1/4.
func (c Constant) Parse(text string) (float64, error) {
	value, err := c.parse(text)
	return value.Float(), err
}

func (c Constant) parse(text string) (number.Real, error) {
	value, ok := number.ParseFraction(text)
	if !ok {
		return number.Real{}, fmt.Errorf("constant %s needs a number such as 1000, 1e9, 0.25 or 1/4, not %q", c.Name, text)
	}
	return value, nil
}
