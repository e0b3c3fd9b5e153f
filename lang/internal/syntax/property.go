package syntax

import "strings"

// Property parses an expression in which P, R, S, T, E, A and filters are operands.
func (p *Parser) Property() *Expr { return p.within(inProperty, bindsIf) }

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
			return p.temporalOperator(nil, p.Token.Offset)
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

// query = letter [ "{" structure "}" ] relation "[" body [ "{" states "}" ... ] "]"
func (p *Parser) query(letter string) *Expr {
	pos := p.Pos()
	suffix := p.Next().Text[1:]
	var structure *Expr
	if letter == "R" && p.Is("{") && !isOrdering(p.Peek().Text) {
		p.Next()
		structure = p.structure()
		if isExtremum(p.Token.Text) {
			suffix += p.Next().Text
		}
	}
	relation, threshold := p.relation(letter + suffix)
	p.Expect("[")
	var e *Expr
	switch {
	case letter == "P":
		e = p.probability(pos, letter)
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
func (p *Parser) relation(operator string) (symbol string, threshold *Expr) {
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
		hint := "write " + operator + "=? [ ... ] for the value, or compare it with <, <=, > or >="
		if len(operator) == 1 && isExtremum(p.Token.Text) {
			hint = "write " + operator + p.Token.Text + " as one word"
		}
		FailHint(p.Pos(), hint, "expected =? or a threshold after %s, found %s", operator, p.found())
	}
	if braced {
		p.Expect("}")
	}
	return symbol, threshold
}

// horizon = "C" [ "<=" expression ] | "I" "=" expression | "S" | path
func (p *Parser) horizon() *Expr {
	pos, letter := p.Pos(), p.Token.Text
	isOperand := IsOneOf(p.Peek().Text, "U", "W", "R", "&", "|", "=>", "<=>") || letter == "S" && p.atQuery()
	if !IsOneOf(letter, "C", "I", "S") || isOperand {
		return p.task()
	}
	p.Next()
	switch {
	case letter == "C" && p.Accept("<="):
		return p.node(Horizon, pos, letter, p.Expression())
	case letter == "I":
		p.Expect("=")
		return p.node(Horizon, pos, letter, p.Expression())
	}
	return p.node(Horizon, pos, letter)
}

// task parses the path up to whose end a reward is earned.
func (p *Parser) task() *Expr {
	pos := p.Pos()
	if p.Is("]") || IsOneOf(p.Token.Text, "c", "i", "s") && p.Peek().Text == "]" {
		p.Unexpected("F, C, I or S", "F", "C", "I", "S")
	}
	path := p.path()
	if path.Op != Temporal || path.Name != "F" {
		return p.node(Horizon, pos, namedPath, path)
	}
	if len(path.Args) == 1 {
		return p.node(Horizon, pos, "F", path.Args[0])
	}
	if bound := path.Args[1]; bound.Op == Bound {
		FailHint(bound.Pos, "C<=k gives the reward of the first k steps", "the F of a reward takes no step bound")
	}
	return p.node(Horizon, pos, namedPath, path)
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
