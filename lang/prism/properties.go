package prism

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/resolve"
)

// Properties are the properties, constants and labels of a property file.
type Properties struct {
	// List holds the file's properties in order, also those that are wrong.
	List []*Property

	file  *File
	names *resolve.PropertyNames
}

// A Property is one question.
type Property struct {
	// Name is empty if the property has none.
	Name string
	// Text is the property on one line, without its name and comments.
	Text string
	Pos  lang.Position
	// Comments are the comment lines directly above it, without "//" and outer spaces.
	Comments []string

	properties *Properties
	definition *parse.Definition
}

// ParseProperties reads a property file for the model. With a nil source it
// lists only those that the model brings along, which a PRISM model does not, and
// serves to call [Properties.Parse] on. A wrong property is no
// error here: it is listed, and [Model.Formula] reports it.
func (f *File) ParseProperties(source *lang.Source) (*Properties, error) {
	ps := &Properties{file: f, names: f.program.NewPropertyNames()}
	if source == nil {
		for _, d := range f.program.Properties {
			ps.List = append(ps.List, ps.property(d))
		}
	} else if err := syntax.Try(func() { ps.List = ps.read(source) }); err != nil {
		return nil, err
	}
	return ps, nil
}

// Parse reads further properties, such as those of a command line: usually one,
// and always at least one. They are not added to List, but otherwise the text
// counts as the end of the file. [Model.Formula] reports a wrong one.
func (ps *Properties) Parse(source *lang.Source) (list []*Property) {
	whole := lang.Position{Source: source, Offset: -1}
	err := syntax.Try(func() {
		if list = ps.read(source); len(list) == 0 {
			syntax.FailHint(whole, "ask something, as in P=? [ F x=1 ]", "there is no property here")
		}
	})
	if err != nil {
		text := strings.Join(strings.Fields(source.Text), " ")
		return []*Property{ps.property(&parse.Definition{Ident: parse.Ident{Pos: whole}, Kind: parse.Property, Text: text, Err: err})}
	}
	return list
}

func (ps *Properties) read(source *lang.Source) (list []*Property) {
	for _, d := range parse.PropertyFile(source, ps.file.budget) {
		if d.Kind != parse.Property {
			ps.names.Declare(d)
			continue
		}
		if taken := syntax.Try(func() { ps.names.Declare(d) }); taken != nil {
			d.Body, d.Err = nil, taken
		}
		list = append(list, ps.property(d))
	}
	return list
}

func (ps *Properties) property(d *parse.Definition) *Property {
	return &Property{Name: d.Name, Text: d.Text, Pos: d.Pos, Comments: d.Comments, properties: ps, definition: d}
}

// Constants lists the model's constants, then those of the property file.
func (ps *Properties) Constants() []Constant {
	return appendConstants(ps.file.Constants(), ps.names.Constants, false)
}

// OpenConstant finds the constant that a user wants to give a value to. It is
// an error, with a suggestion, if neither file declares the name or leaves it open.
func (ps *Properties) OpenConstant(name string) (Constant, error) {
	var all, open []string
	for _, c := range ps.Constants() {
		switch {
		case c.Name == name && c.Open:
			return c, nil
		case c.Name == name:
			return Constant{}, &lang.Error{
				Pos: c.Pos, Message: fmt.Sprintf("the constant %s already has a value", name),
				Suggestion: fmt.Sprintf("to set it from outside, declare it as: const %s %s;", c.Type, name),
			}
		case c.Open:
			open = append(open, c.Name)
		}
		all = append(all, c.Name)
	}
	for _, p := range ps.List { // a declaration that is wrong from its first word counts as a property
		if p.definition.Err != nil && strings.HasSuffix(p.Text, " "+name) {
			return Constant{}, p.definition.Err
		}
	}
	hint := cmp.Or(syntax.Suggest(name, open), syntax.Suggest(name, all))
	switch {
	case hint != "":
	case len(open) > 0:
		hint = "the open ones are " + someOf(open, ", ")
	default:
		hint = fmt.Sprintf("declare it in the model, or before the property that uses it: const int %s; or const double %[1]s;", name)
	}
	return Constant{}, &lang.Error{Message: fmt.Sprintf("no constant is called %s", name), Suggestion: hint}
}

// OpenConstants names the property file's open constants that p needs, also
// through labels, constants and other properties, in the order of their
// declarations. The model's open constants are always needed, and not listed.
func (p *Property) OpenConstants() []string { return p.properties.names.OpenConstants(p.definition) }
