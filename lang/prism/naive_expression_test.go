package prism

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/lang/internal/number"
)

// A term is a random expression: its text, and what the language says it means.
// Bools are 0 and 1. It shares only exact numbers with the compiler.
type term struct {
	text string
	eval func(valuation) float64
	// exact is set if eval rounds.
	exact func(valuation) number.Real
}

func exactTerm(text string, exact func(valuation) number.Real) term {
	return term{text, func(s valuation) float64 { return exact(s).Float() }, exact}
}

func plainTerm(text string, eval func(valuation) float64) term { return term{text: text, eval: eval} }

func (t term) real(s valuation) number.Real {
	if t.exact != nil {
		return t.exact(s)
	}
	return number.FromFloat(t.eval(s))
}

type valuation []int64

type naiveVar struct {
	name      string
	typ       Type
	lo, hi    int64
	module    int // -1 for a global
	unbounded bool
}

// errNoValue is what the naive evaluator panics with where the language has an error.
var errNoValue = errors.New("no value")

func fails(f func()) (failed bool) {
	defer func() {
		if r := recover(); r != nil {
			if failed = true; r != errNoValue { //nolint:errorlint // it is never wrapped
				panic(r)
			}
		}
	}()
	f()
	return false
}

func need(ok bool) {
	if !ok {
		panic(errNoValue)
	}
}

func bit(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

type generator struct {
	*rand.Rand
	vars     []naiveVar
	formulas []string
}

func pick[T any](g *generator, items ...T) T { return items[g.IntN(len(items))] }

func literal(typ Type, x float64) term {
	text := Value{Type: typ, Number: x}.String()
	if typ == Double && !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return exactTerm("("+text+")", func(valuation) number.Real { return number.Shortest(x) })
}

// value favours the ends of the range, where mistakes are.
func (g *generator) value(v naiveVar) int64 {
	lo := max(v.lo, -math.MaxInt32) // the least int is no literal
	return min(v.hi, max(lo, pick(g, lo, v.hi, lo+1, v.hi-1, g.Int64N(7)-2, lo+g.Int64N(v.hi-lo+1))))
}

func (g *generator) variable(typ Type) (term, naiveVar) {
	for {
		if i := g.IntN(len(g.vars)); g.vars[i].typ == typ {
			return plainTerm(g.vars[i].name, func(s valuation) float64 { return float64(s[i]) }), g.vars[i]
		}
	}
}

func (g *generator) term(typ Type, depth int) term {
	var t term
	switch {
	case depth <= 0 || g.IntN(6) == 0:
		return g.leaf(typ)
	case g.IntN(8) == 0:
		t = conditional(g.term(Bool, depth-1), g.term(typ, depth-1), g.term(typ, depth-1))
	case typ == Bool:
		t = g.truth(depth - 1)
	case typ == Int:
		t = g.integer(depth - 1)
	default:
		t = g.double(depth - 1)
	}
	if g.IntN(8) == 0 {
		name := "f" + strconv.Itoa(len(g.formulas))
		g.formulas = append(g.formulas, "formula "+name+" = "+t.text+";\n")
		t.text = name
	}
	return t
}

func (g *generator) leaf(typ Type) term {
	switch choice := g.IntN(8); {
	case typ == Double:
		return literal(Double, pick(g, 0, 0.5, -1.5, 2, 0.1, 0.3, 0.7, 0.999999999999, 1e-200, 1e300, 3))
	case choice == 0 && typ == Bool:
		return literal(Bool, float64(g.IntN(2)))
	case choice < 3 && typ == Int:
		return literal(Int, float64(g.IntN(7)-2))
	case choice < 3 || typ == Int:
		t, _ := g.variable(typ)
		return t
	}
	x, v := g.variable(Int)
	y := literal(Int, float64(g.value(v)))
	if g.IntN(4) == 0 {
		y, _ = g.variable(Int)
	} else if g.IntN(4) == 0 {
		x, y = y, x
	}
	return compare(pick(g, "=", "=", "=", "!=", "<", "<=", ">", ">="), x, y)
}

func conditional(c, a, b term) term {
	return exactTerm("("+c.text+" ? "+a.text+" : "+b.text+")", func(s valuation) number.Real {
		if c.eval(s) != 0 {
			return a.real(s)
		}
		return b.real(s)
	})
}

func compare(op string, a, b term) term {
	return plainTerm("("+a.text+op+b.text+")", func(s valuation) float64 {
		left, right := a.real(s), b.real(s)
		x, y := math.NaN(), 0.0
		if !left.IsNaN() && !right.IsNaN() {
			x = float64(number.Compare(left, right))
		}
		return bit(map[string]bool{"=": x == y, "<=>": x == y, "!=": x != y, "<": x < y, "<=": x <= y, ">": x > y, ">=": x >= y}[op])
	})
}

func join(separator string, terms []term) string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		texts[i] = t.text
	}
	return "(" + strings.Join(texts, separator) + ")"
}

func junction(op string, terms ...term) term {
	return plainTerm(join(op, terms), func(s valuation) float64 {
		decided := slices.ContainsFunc(terms, func(t term) bool { return t.eval(s) == bit(op == "|") })
		return bit(decided == (op == "|"))
	})
}

// several returns a few terms, and now and then very many.
func (g *generator) several(typ Type, depth int) []term {
	terms := make([]term, 2+g.IntN(3))
	if g.IntN(20) == 0 {
		terms, depth = make([]term, 40), 0
	}
	for i := range terms {
		terms[i] = g.term(typ, depth)
	}
	return terms
}

func (g *generator) truth(depth int) term {
	switch g.IntN(8) {
	case 0:
		a := g.term(Bool, depth)
		return plainTerm("(!"+a.text+")", func(s valuation) float64 { return 1 - a.eval(s) })
	case 1:
		a, b := g.term(Bool, depth), g.term(Bool, depth)
		return plainTerm("("+a.text+"=>"+b.text+")", func(s valuation) float64 { return bit(a.eval(s) == 0 || b.eval(s) != 0) })
	case 2:
		return compare(pick(g, "=", "!=", "<=>"), g.term(Bool, depth), g.term(Bool, depth))
	case 3, 4:
		return compare(pick(g, "=", "!=", "<", "<=", ">", ">="), g.term(pick(g, Int, Int, Double), depth), g.term(pick(g, Int, Int, Double), depth))
	}
	return junction(pick(g, "&", "|"), g.several(Bool, depth)...)
}

func asInt(x float64) float64 {
	need(x >= math.MinInt32 && x <= math.MaxInt32)
	return float64(int64(x))
}

var costlyResults = map[string]number.Real{}

// remembered spares the series behind a logarithm or a power.
func remembered(name string, f func(x, y number.Real) number.Real) func(x, y number.Real) number.Real {
	return func(x, y number.Real) number.Real {
		key := string(y.AppendKey(append(x.AppendKey([]byte(name)), ' ')))
		if _, known := costlyResults[key]; !known {
			costlyResults[key] = f(x, y)
		}
		return costlyResults[key]
	}
}

// arithmetic folds terms from the left. The first ints of them are ints.
func arithmetic(op string, ints int, terms ...term) term {
	text := join(op, terms)
	if len(op) > 1 {
		text = op + join(",", terms)
	}
	apply := map[string]func(x, y number.Real) number.Real{
		"+": number.Real.Add, "-": number.Real.Sub, "*": number.Real.Mul, "/": number.Real.Div, "mod": number.Real.Mod,
		"^": remembered("^", number.Pow), "min": number.Min, "max": number.Max, "log": remembered("log", number.Log),
	}[op]
	return exactTerm(text, func(s valuation) number.Real {
		x := terms[0].real(s)
		for i, t := range terms[1:] {
			y := t.real(s)
			whole := i+1 < ints
			need(!whole || (op != "^" || y.Sign() >= 0) && (op != "mod" || y.Sign() > 0))
			if x = apply(x, y); whole {
				asInt(x.Float())
			}
		}
		return x
	})
}

func (g *generator) integer(depth int) term {
	switch g.IntN(8) {
	case 0:
		a := g.term(Int, depth)
		return plainTerm("(-"+a.text+")", func(s valuation) float64 { return asInt(-a.eval(s)) })
	case 1:
		a, name := g.term(Double, depth), pick(g, "floor", "ceil", "round")
		return plainTerm(fmt.Sprintf("%s(%s)", name, a.text), func(s valuation) float64 {
			x := a.real(s)
			return asInt(map[string]number.Real{"floor": x.Floor(), "ceil": x.Ceil(), "round": x.Round()}[name].Float())
		})
	case 2:
		terms := g.several(Bool, 0)
		for i := range terms {
			terms[i] = conditional(terms[i], literal(Int, pick(g, 1.0, 1, 0, 3)), literal(Int, pick(g, 0.0, 0, 1)))
		}
		return arithmetic("+", len(terms), terms...)
	case 3, 4:
		return arithmetic(pick(g, "-", "-", "*", "^", "mod"), 2, g.term(Int, depth), g.term(Int, depth))
	}
	terms := g.several(Int, depth)
	return arithmetic(pick(g, "+", "+", "-", "*", "min", "max"), len(terms), terms...)
}

func (g *generator) double(depth int) term {
	either := func() term { return g.term(pick(g, Int, Double), depth) }
	switch g.IntN(5) {
	case 0:
		return arithmetic(pick(g, "/", "/", "log"), 0, either(), either())
	case 1:
		return arithmetic(pick(g, "^", "-", "*", "min", "max"), 0, g.term(Double, depth), either())
	case 2:
		a := g.term(Double, depth)
		return exactTerm("(-"+a.text+")", func(s valuation) number.Real { return a.real(s).Neg() })
	case 3:
		return conditional(g.term(Bool, depth), g.term(Int, depth), g.term(Double, depth))
	}
	return arithmetic(pick(g, "+", "*", "-"), 2, g.term(Int, depth), g.term(Int, depth), g.term(Double, depth))
}
