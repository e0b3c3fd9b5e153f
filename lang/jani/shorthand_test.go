package jani_test

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

var shorthandParts = regexp.MustCompile(`«[^»]*»|"[^"]*"|//.*|-?[0-9][0-9.e]*|[A-Za-z][-\w]*`)

// expand turns the shorthand of the tests into JSON, line for line. Words need
// no quotes, // starts a comment, and «x+1» is an expression in PRISM's notation,
// in which aa, av, ac, abs, sgn and trc are functions.
func expand(shorthand string) string {
	return shorthandParts.ReplaceAllStringFunc(shorthand, func(part string) string {
		switch {
		case strings.HasPrefix(part, "«"):
			source := &lang.Source{Text: strings.Trim(part, "«»")}
			return toJSON(syntax.NewParser(source, syntax.Dialect{WideInts: true}, nil).Expression())
		case strings.HasPrefix(part, "//"):
			return ""
		case part[0] < 'A', syntax.IsOneOf(part, "true", "false", "null"):
			return part
		}
		return `"` + part + `"`
	})
}

func toJSON(e *syntax.Expr) string {
	args := make([]string, len(e.Args))
	for i, arg := range e.Args {
		args[i] = toJSON(arg)
	}
	op := strings.NewReplacer("=>", "⇒", "!=", "≠", "<=", "≤", ">=", "≥", "&", "∧", "|", "∨", "!", "¬").Replace(e.Name)
	switch {
	case e.Op == syntax.Name:
		return `"` + e.Name + `"`
	case len(args) == 0:
		return e.Name
	case e.Op == syntax.If:
		return fmt.Sprintf(`{"op":"ite","if":%s,"then":%s,"else":%s}`, args[0], args[1], args[2])
	case e.Op == syntax.Neg:
		return fmt.Sprintf(`{"op":"-","left":0,"right":%s}`, args[0])
	case op == "aa":
		return fmt.Sprintf(`{"op":"aa","exp":%s,"index":%s}`, args[0], args[1])
	case op == "av":
		return fmt.Sprintf(`{"op":"av","elements":[%s]}`, strings.Join(args, ","))
	case op == "ac":
		return fmt.Sprintf(`{"op":"ac","var":%s,"length":%s,"exp":%s}`, args[0], args[1], args[2])
	case syntax.IsOneOf(op, "¬", "floor", "ceil", "abs", "sgn", "trc"):
		return fmt.Sprintf(`{"op":%q,"exp":%s}`, op, args[0])
	case op == "mod":
		op = "%"
	case e.Op == syntax.Call && !syntax.IsOneOf(op, "min", "max", "pow", "log"):
		return fmt.Sprintf(`{"op":"call","function":%q,"args":[%s]}`, op, strings.Join(args, ","))
	}
	text := args[0]
	for _, arg := range args[1:] {
		text = fmt.Sprintf(`{"op":%q,"left":%s,"right":%s}`, op, text, arg)
	}
	return text
}
