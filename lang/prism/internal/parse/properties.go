package parse

import (
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// PropertyFile reads properties, constants and labels. A mistake in one of them
// is kept in its Err, and reading goes on at the next.
//
//	file     = { definition | property }
//	property = [ '"' name '"' ":" ] expression { ";" }
func PropertyFile(source *lang.Source, budget *syntax.Budget) (definitions []*Definition) {
	p := newParser(source, budget)
	for {
		for p.Is(";") {
			p.Next()
		}
		if p.AtEnd() {
			return definitions
		}
		p.refuseModel()
		p.budget.Charge(p.Pos(), 4*declarationBytes)
		if p.Is("formula") {
			syntax.FailHint(p.Pos(), "move it to the model, or make it a label or a named property", "a property file cannot define a formula")
		}
		if p.atDefinition() {
			definitions = append(definitions, p.tolerantDefinition())
		} else {
			definitions = append(definitions, p.property())
		}
	}
}

func (p *parser) tolerantDefinition() *Definition {
	d, first := &Definition{}, p.Token
	if d.Err = syntax.Try(func() { p.definition(d) }); d.Err != nil {
		if d.Name == "" {
			syntax.Raise(d.Err)
		}
		p.resume(first, d.Err.Pos.Offset)
	}
	return d
}

func (p *parser) property() *Definition {
	d := &Definition{Kind: Property, Ident: Ident{Pos: p.Pos()}, Comments: p.CommentsAbove()}
	if p.atPropertyName(p.Token) {
		d.Ident = p.quoted("a name")
		p.Next()
	}
	first := p.Token
	d.Err = syntax.Try(func() {
		body := p.Property()
		p.expectPropertyEnd()
		d.Body = body
	})
	end := p.Previous.End()
	if d.Err != nil {
		end = p.resume(first, d.Err.Pos.Offset)
	}
	d.Text = p.OneLine(first, end)
	return d
}

// expectPropertyEnd fails at what is likelier a slip than the next property.
// Otherwise the part before it would be answered as if it were the question.
func (p *parser) expectPropertyEnd() {
	switch {
	case p.AtEnd(), p.Is(";"), p.atDefinition(), p.startsProperty(p.Token):
	case p.Is("U"), p.Is("W"):
		syntax.FailHint(p.Pos(), "ask for its probability, as in P=? [ a "+p.Token.Text+" b ]", "%s can only stand inside P, E or A [ ... ]", p.Token.Text)
	case p.Is(":") && p.Previous.Kind == syntax.NameToken:
		syntax.FailHint(p.Pos(), `write "`+p.Previous.Text+`":`+syntax.AteQuotes, "the name of a property needs double quotes")
	case !p.Token.StartsLine:
		p.refuseCapitals(p.Previous)
		p.Unexpected("an operator or the end of the property")
	}
}

func (p *parser) atPropertyName(t syntax.Token) bool {
	return t.Kind == syntax.QuotedToken && p.After(t).Text == ":"
}

// startsProperty reports whether a name and colon, or an operator, starts at t.
func (p *parser) startsProperty(t syntax.Token) bool {
	switch next := p.After(t).Text; t.Text {
	case "P", "R", "S", "T", "Pmin", "Pmax", "Rmin", "Rmax", "Smin", "Smax", "Tmin", "Tmax":
		return syntax.IsOneOf(next, "=", "<", "<=", ">", ">=", "{")
	case "E", "A":
		return next == "["
	case "filter":
		return next == "("
	}
	return p.atPropertyName(t)
}

// resume skips the rest of a wrong item that starts at first, and returns the
// offset of its end. That is a semicolon, or a line that begins something new.
func (p *parser) resume(first syntax.Token, errorAt int) (end int) {
	text := p.source.Text
	indent := func(t syntax.Token) int {
		before := text[max(0, t.Offset-256):t.Offset]
		return len(before) - strings.LastIndexByte(before, '\n')
	}
	open, last, from := 0, syntax.Token{}, first.Offset+1
	if p.reread > 8*len(text) { // going back each time would take quadratic time
		from = max(from, errorAt)
	}
	for p.Seek(first.Offset); !p.AtEnd() && !p.Is(";"); last = p.Next() {
		if t := p.Token; t.StartsLine && t.Offset >= from {
			// After "&" or "(" the line goes on, unless the next one starts at the margin.
			continues := last.Kind == syntax.SymbolToken && last.Text != "]" && last.Text != ")"
			pastError := t.Offset >= errorAt
			if p.atDefinition() || p.atPropertyName(t) && (pastError || open > 0 || !continues) ||
				p.startsProperty(t) && indent(t) <= indent(first) && (open > 0 || pastError && !continues) ||
				open <= 0 && pastError && !continues && (t.Kind != syntax.SymbolToken || t.Text == "!") {
				break
			}
		}
		switch p.Token.Text {
		case "[", "(":
			open++
		case "]", ")":
			open--
		}
	}
	p.reread += max(0, errorAt-p.Token.Offset)
	return max(first.Offset, last.End())
}
