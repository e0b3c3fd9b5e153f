package property

import (
	"fmt"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/model"
)

// A printer writes JSON much as PRISM's notation would have it.
type printer struct {
	strings.Builder
	model *model.Model
}

func text(v document.Value, m *model.Model) string {
	p := printer{model: m}
	p.write(v, bindsPath)
	return p.String()
}

// Key is the same for rewards that are written alike.
func (t *Terms) Key(r Reward) string {
	written := r.Name
	if r.Value.Exists() {
		written = text(r.Value, t.model)
	}
	r.Term = Term{}
	return fmt.Sprint(written, r)
}

// print writes strings as they are, and values without brackets.
func (p *printer) print(pieces ...any) {
	for _, piece := range pieces {
		if v, ok := piece.(document.Value); ok {
			p.write(v, bindsPath)
		} else {
			fmt.Fprint(p, piece)
		}
	}
}

func (p *printer) list(open string, items []document.Value, end string) {
	p.print(open)
	for i, item := range items {
		if i > 0 {
			p.print(", ")
		}
		p.print(item)
	}
	p.print(end)
}

// write puts v in brackets if it binds less tightly than loosest.
func (p *printer) write(v document.Value, loosest int) {
	op := operator(v)
	f, isFunction := formOf(op)
	isPath := syntax.IsOneOf(op, "U", "W", "R", "F", "G")
	if isFunction && f.binds < loosest || isPath && loosest > bindsPath {
		p.print("(", v, ")")
		return
	}
	switch {
	case isFunction:
		p.function(f, operandsOf(v, op))
	case isPath:
		p.path(v, op)
	case op != "":
		p.other(v, op)
	case v.IsString():
		p.print(v.Text())
	case v.IsObject():
		p.print(v.Need("constant").Text())
	case v.IsArray():
		v.Expected("an expression")
	default:
		p.print(v.Raw())
	}
}

func (p *printer) function(f form, operands []document.Value) {
	switch {
	case f.op == syntax.Call:
		p.list(f.symbol+"(", operands, ")")
	case f.op == syntax.If:
		p.write(operands[0], bindsIf+1)
		p.print(" ? ")
		p.write(operands[1], bindsIf+1)
		p.print(" : ")
		p.write(operands[2], bindsIf)
	case len(operands) == 1:
		p.print(f.symbol)
		p.write(operands[0], bindsAtom)
	case f.binds < bindsNot: // a connective
		binds := f.binds
		if f.op == syntax.Implies {
			binds++
		}
		p.write(operands[0], binds)
		p.print(" " + f.symbol + " ")
		p.write(operands[1], binds)
	default:
		p.write(operands[0], f.binds)
		p.print(f.symbol)
		p.write(operands[1], f.binds+1)
	}
}

func (p *printer) path(v document.Value, op string) {
	operands := operandsOf(v, op)
	if left := operands[0]; op == "U" && left.IsBool() && left.Bool() {
		op = "F"
	} else if len(operands) == 2 {
		p.write(left, bindsIf)
		p.print(" ")
	}
	p.print(op)
	p.interval(v.Get("time-bounds"))
	p.interval(v.Get("step-bounds"))
	for _, bound := range v.Get("reward-bounds").Items() {
		p.print(`^{rew{"`, bound.Need("exp"), `"}`)
		p.interval(bound.Need("bounds"))
		p.print("}")
	}
	p.print(" ")
	p.write(operands[len(operands)-1], bindsIf)
}

func (p *printer) interval(v document.Value) {
	if !v.Exists() {
		return
	}
	either := func(end, exclusive, inclusive string) string {
		if v.Get(end + "-exclusive").Bool() {
			return exclusive
		}
		return inclusive
	}
	switch lower, upper := v.Get("lower"), v.Get("upper"); {
	case !lower.Exists():
		p.print(either("upper", "<", "<="))
		p.write(upper, bindsAtom)
	case !upper.Exists():
		p.print(either("lower", ">", ">="))
		p.write(lower, bindsAtom)
	default:
		p.print(either("lower", "(", "["), lower, ",", upper, either("upper", ")", "]"))
	}
}

func (p *printer) other(v document.Value, op string) {
	switch op {
	case "initial":
		p.print(`"init"`)
	case "deadlock":
		p.print(`"deadlock"`)
	case "call":
		p.list(v.Need("function").Text()+"(", v.Get("args").Items(), ")")
	case "aa":
		p.write(v.Need("exp"), bindsAtom)
		p.print("[", v.Need("index"), "]")
	case "av":
		p.list("[", v.Need("elements").Items(), "]")
	case "ac":
		p.print("[", v.Need("exp"), " for ", v.Need("var"), " below ", v.Need("length"), "]")
	case "filter":
		name, _ := filterName(v.Need("fun").Text())
		p.print("filter(", name, ", ", v.Need("values"), ", ", v.Need("states"), ")")
	case "∃":
		p.print("E [ ", v.Need("exp"), " ]")
	case "∀":
		p.print("A [ ", v.Need("exp"), " ]")
	case "Pmin", "Pmax", "Smin", "Smax", "Emin", "Emax":
		p.measure(v, op)
	default:
		syntax.Fail(v.Need("op").Pos(), "the operator %.40q is not supported", op)
	}
}

func (p *printer) measure(v document.Value, op string) {
	letter, asks, operand := op[:1], "=? [ ", v.Need("exp")
	if p.model.Kind == lang.MDP {
		asks = op[1:] + asks
	}
	if letter == "P" || letter == "S" && isTruth(p.model, operand) {
		p.print(letter, asks, operand, " ]")
		return
	}
	p.print(`R{"`, operand, `"}`, asks)
	instant := v.Get("step-instant")
	if !instant.Exists() {
		instant = v.Get("time-instant")
	}
	switch goal := v.Get("reach"); {
	case letter == "S":
		p.print("S")
	case goal.Exists():
		p.print("F ", goal)
	case !instant.Exists():
		p.print("C")
	case len(v.Get("accumulate").Items()) > 0:
		p.print("C<=", instant)
	default:
		p.print("I=", instant)
	}
	p.print(" ]")
}
