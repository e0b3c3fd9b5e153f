package syntax

import (
	"slices"
	"strings"
)

// Property parses an expression in which P, R, S, T, E, A and filters are operands.
func (p *Parser) Property() *Expr { return p.within(inProperty, bindsIf) }

// Path parses what may stand between the brackets of a P, and returns the
// operator P=? applied to it. As a definition, that stands for the path
// itself between the brackets of another operator.
func (p *Parser) Path() *Expr {
	pos := p.Pos()
	return p.node(Prob, pos, namedPath, p.path())
}

// namedPath is the Name of the operator that Path returns.
const namedPath = "path"

func (p *Parser) path() *Expr {
	outer := p.context
	p.context = inPath
	e := p.temporal()
	p.context = outer
	return e
}

// temporal = expression { ("U" | "W" | "R") [ bound ] expression }
//
// This reads all of LTL, so that the lowering can say why it refuses it.
func (p *Parser) temporal() *Expr {
	e := p.binary(bindsIf)
	for p.context == inPath && isInfixTemporal(p.Token.Text) {
		e = p.temporalOperator(e)
	}
	return e
}

// temporalOperator parses from the letter on. left is nil for X, F and G.
func (p *Parser) temporalOperator(left *Expr) *Expr {
	pos, base := p.Pos(), len(p.pending)
	letter := p.Next().Text
	bound := p.bound()
	if left != nil {
		p.push(left)
	}
	p.push(p.binary(bindsIf))
	if bound != nil {
		p.push(bound)
	}
	return p.list(Temporal, pos, letter, base)
}

// bound = ("<" | "<=" | ">" | ">=" | "=") expression | "[" expression "," expression "]"
func (p *Parser) bound() *Expr {
	pos, symbol := p.Pos(), p.Token.Text
	if p.Accept("[") {
		first := p.Expression()
		p.Expect(",")
		last := p.Expression()
		p.Expect("]")
		return p.node(Bound, pos, symbol, first, last)
	}
	if !isOrdering(symbol) && symbol != "=" {
		return nil
	}
	p.Next()
	return p.node(Bound, pos, symbol, p.within(inBound, bindsIf))
}

func isInfixTemporal(word string) bool { return word == "U" || word == "W" || word == "R" }

func isOrdering(symbol string) bool {
	_, binds := infix(symbol)
	return binds == bindsLess
}

// operator parses the operator that starts here, or returns nil if none does.
func (p *Parser) operator() *Expr {
	pos, word := p.Pos(), p.Token.Text
	switch letter := queryLetter(word); {
	case word == "filter" && p.Peek().Text == "(":
		return p.filter()
	case word == "X", word == "F", word == "G":
		if p.context == inPath && (p.reserved(word) || p.atPrefixTemporal()) {
			return p.temporalOperator(nil)
		}
	case (word == "E" || word == "A") && p.Peek().Text == "[":
		p.Next()
		p.Next()
		path := p.path()
		p.Expect("]")
		if word == "E" {
			return p.node(Exists, pos, word, path)
		}
		return p.node(ForAll, pos, word, path)
	case letter != "" && (p.reserved(word) || p.atQuery()):
		return p.query(letter)
	case word == "multi" && p.Peek().Text == "(":
		FailHint(pos, "ask for each objective on its own, or use PRISM or Storm", "multi(...) is a multi-objective query, which FlyFast does not check")
	case word == "LRA", word == "LRAmin", word == "LRAmax":
		if p.atQuery() {
			FailHint(pos, "the long-run operator is S, as in S=? [ a ]", "unknown operator %s", word)
		}
	case len(word) <= len("pmin") && queryLetter(capitalize(word)) != "" && p.atQuery():
		FailHint(pos, "write "+capitalize(word), "%s is in the wrong case: operators start with a capital letter", word)
	}
	return nil
}

// queryLetter returns P, R, S or T if word is that, perhaps with min or max.
func queryLetter(word string) string {
	if strings.IndexByte("PRST", word[0]) >= 0 && (len(word) == 1 || isExtremum(word[1:])) {
		return word[:1]
	}
	return ""
}

func isExtremum(word string) bool {
	return IsOneOf(word, "min", "max", "minmin", "minmax", "maxmin", "maxmax")
}

// strategiesOf reads the suffix of an operator, which may be empty.
func strategiesOf(suffix string) Strategies {
	switch suffix {
	case "":
		return Unspecified
	case "min":
		return Minimal
	case "max":
		return Maximal
	}
	return OfGame
}

// refuseCoalition fails at the <<players>> that starts a property of a game.
func (p *Parser) refuseCoalition() {
	if p.context >= inProperty && p.Is("<") && p.Peek().Text == "<" {
		FailHint(p.Pos(), "PRISM-games or Storm may be able to check it", "<<...>> names the players of a stochastic game, which FlyFast does not check")
	}
}

// atQuery reports whether the next word is followed by "=?", "{", or a threshold and "[".
func (p *Parser) atQuery() bool {
	t := p.Peek()
	if t.Text == "{" {
		inside := p.After(t)
		next := p.After(p.After(inside)).Text // what follows R{"name"}
		return isOrdering(inside.Text) || inside.Kind == QuotedToken && (next == "=" || isOrdering(next) || isExtremum(next))
	}
	if !isOrdering(t.Text) {
		return t.Text == "=" && p.After(t).Text == "?"
	}
	const farthest = 64 // keeps parsing linear
	for depth, n := 0, 0; n < farthest && depth >= 0; n++ {
		last := t
		t = p.After(t)
		switch _, binds := infix(t.Text); {
		case t.Text == "[":
			return depth == 0 && n > 0
		case t.Text == "(":
			depth++
		case t.Text == ")":
			depth--
		case t.Kind == SymbolToken:
			if binds < bindsAdd && t.Text != "," {
				return false
			}
		case t.Kind == EndToken, last.Kind != SymbolToken, last.Text == ")":
			return false
		}
	}
	return false
}

// atPrefixTemporal tells the operators X, F and G from names with that spelling.
func (p *Parser) atPrefixTemporal() bool {
	next := p.Peek()
	if isInfixTemporal(next.Text) {
		return !p.startsTemporalOperand(p.After(next))
	}
	return p.startsTemporalOperand(next)
}

func (p *Parser) startsTemporalOperand(t Token) bool {
	if t.Kind != SymbolToken {
		return t.Kind != EndToken && (p.dialect.Reserved == nil || !p.dialect.Reserved(t.Text))
	}
	return isOrdering(t.Text) || IsOneOf(t.Text, "(", "[", "!", "-", "=")
}

// query = letter [ "{" structure "}" ] relation "[" body [ "{" states "}" ... ] "]"
func (p *Parser) query(letter string) *Expr {
	pos := p.Pos()
	suffix := p.Next().Text[1:]
	var structure *Expr
	if letter == "R" && p.Is("{") && !isOrdering(p.Peek().Text) {
		p.Next()
		if structure = p.Expression(); structure.Op == Label {
			structure.Op = Structure
		}
		p.Expect("}")
		if isExtremum(p.Token.Text) {
			suffix += p.Next().Text
		}
	}
	relation, threshold := p.relation(letter)
	p.Expect("[")
	var e *Expr
	switch {
	case letter == "P":
		e = p.node(Prob, pos, letter, p.path())
	case letter == "S":
		e = p.node(Share, pos, letter, p.Property())
	case letter == "T":
		e = p.node(Steps, pos, letter, p.horizon())
	case structure == nil:
		e = p.node(Reward, pos, letter, p.horizon())
	default:
		e = p.node(Reward, pos, letter, p.horizon(), structure)
	}
	e.Strategies = strategiesOf(suffix)
	if threshold != nil {
		e = p.node(Threshold, pos, relation, e, threshold)
	}
	if p.Is("{") {
		e = p.oldFilter(e)
	}
	p.Expect("]")
	return e
}

// relation = "=" "?" | ordering expression | "{" relation "}"
func (p *Parser) relation(letter string) (symbol string, threshold *Expr) {
	braced := p.Accept("{")
	switch {
	case isOrdering(p.Token.Text):
		symbol = p.Next().Text
		threshold = p.Expression()
	case p.Is("=") && p.Peek().Text == "?":
		p.Next()
		p.Next()
	case p.Token.Kind == IllegalToken:
		p.Unexpected("=?")
	default:
		FailHint(p.Pos(), "write "+letter+"=? [ ... ] for the value, or compare it with <, <=, > or >=",
			"expected =? or a threshold after %s, found %s", letter, p.found())
	}
	if braced {
		p.Expect("}")
	}
	return symbol, threshold
}

// horizon = "F" property | "C" [ "<=" expression ] | "I" "=" expression | "S"
func (p *Parser) horizon() *Expr {
	pos, letter := p.Pos(), p.Token.Text
	switch {
	case p.Accept("F"):
		if bound := p.bound(); bound != nil {
			FailHint(bound.Pos, "C<=k gives the reward of the first k steps", "the F of a reward takes no step bound")
		}
		return p.node(Horizon, pos, letter, p.path())
	case p.Accept("C"):
		if p.Accept("<=") {
			return p.node(Horizon, pos, letter, p.Expression())
		}
	case p.Accept("I"):
		p.Expect("=")
		return p.node(Horizon, pos, letter, p.Expression())
	case !p.Accept("S"):
		p.refuseHorizon()
	}
	return p.node(Horizon, pos, letter)
}

// refuseHorizon tells a co-safe LTL formula from a slip.
func (p *Parser) refuseHorizon() {
	pos := p.Pos()
	slip := Try(func() { p.Unexpected("F, C, I or S", "F", "C", "I", "S") })
	var path *Expr
	if Try(func() { path = p.path() }) == nil && hasTemporal(path) {
		FailHint(pos, "ask for F a, C<=k, C, I=k or S; to stop at more than a set of states, track the formula in a variable of the model",
			"this is a reward over an LTL formula, and FlyFast sums rewards only until a state is reached or for a number of steps")
	}
	Raise(slip)
}

func hasTemporal(e *Expr) bool {
	return e.Op == Temporal || slices.ContainsFunc(e.Args, hasTemporal)
}

// oldFilter = "{" property "}" { "{" ("min" | "max") "}" }
func (p *Parser) oldFilter(e *Expr) *Expr {
	pos := p.Pos()
	p.Next()
	states := p.Property()
	p.Expect("}")
	op := "state"
	if e.Op == Threshold {
		op = "forall"
	}
	for p.Accept("{") {
		switch {
		case !p.Is("min") && !p.Is("max"):
			p.Unexpected("min or max")
		case e.Op == Threshold:
			Fail(p.Pos(), "{%s} needs =?, not a threshold", p.Token.Text)
		case op == "state" || op == p.Token.Text:
			op = p.Token.Text
		default:
			op = "range"
		}
		p.Next()
		p.Expect("}")
	}
	return p.node(Filter, pos, op, e, states)
}

// filter = "filter" "(" operator "," property [ "," property ] ")"
func (p *Parser) filter() *Expr {
	p.Next()
	p.Next()
	pos, op, base := p.Pos(), p.Token.Text, len(p.pending)
	if _, known := findFilter(op); !known {
		p.Unexpected("a filter operator such as min, max, count or forall", filterNames()...)
	}
	p.Next()
	p.Expect(",")
	p.push(p.Property())
	if p.Accept(",") {
		p.push(p.Property())
	}
	p.Expect(")")
	return p.list(Filter, pos, op, base)
}
