package syntax

import (
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
)

// Path parses what may stand between the brackets of a P, and returns the
// operator P=? applied to it. As a definition, that stands for the path
// itself in other paths.
func (p *Parser) Path() *Expr { return p.probability(p.Pos(), namedPath) }

// namedPath is the Name of the operator that Path returns, and of a Horizon that is a path.
const namedPath = "path"

// probability = path [ "||" path ]
func (p *Parser) probability(pos lang.Position, name string) *Expr {
	path := p.path()
	if !p.Is("||") {
		return p.node(Prob, pos, name, path)
	}
	bars := p.Pos()
	p.Next()
	return p.node(Prob, pos, name, p.node(Given, bars, "||", path, p.path()))
}

func (p *Parser) path() *Expr {
	outer := p.context
	p.context = inPath
	e := p.temporal()
	p.context = outer
	return e
}

// An openOperator is a temporal operator whose last operand is being parsed,
// with no bracket opened since. Its fields are offsets in the source.
type openOperator struct {
	isOpen         bool
	start, operand int
}

// temporal = expression [ ("U" | "W" | "R") bounds expression ]
func (p *Parser) temporal() *Expr {
	outer, start := p.open, p.Token.Offset
	p.open = openOperator{}
	e := p.binary(bindsIf)
	if p.context == inPath && isInfixTemporal(p.Token.Text) {
		e = p.temporalOperator(e, start)
		if isInfixTemporal(p.Token.Text) && !p.Token.StartsLine {
			first, second := e.Name, p.Token.Text
			FailHint(p.Pos(), "write (a "+first+" b) "+second+" c or a "+first+" (b "+second+" c)",
				"%s after %s has two readings without brackets", second, first)
		}
	}
	p.open = outer
	return e
}

// temporalOperator parses from the letter on. left is nil for X, F and G, and
// start is where the whole of it begins.
func (p *Parser) temporalOperator(left *Expr, start int) *Expr {
	pos, base, outer := p.Pos(), len(p.pending), p.open
	letter := p.Next().Text
	bounds := p.bounds()
	if left != nil {
		p.push(left)
	}
	p.open = openOperator{isOpen: true, start: start, operand: p.Token.Offset}
	p.push(p.binary(bindsIf))
	p.open = outer
	if outer.isOpen {
		p.refuseTwoReadings(pos)
	}
	for _, bound := range bounds {
		p.push(bound)
	}
	return p.list(Temporal, pos, letter, base)
}

// refuseTwoReadings fails if the operator at pos, which has just been parsed,
// follows a connective in the operand of the open one, as in F a & F b.
func (p *Parser) refuseTwoReadings(pos lang.Position) {
	var connective Token
	for t := p.After(Token{Offset: p.open.operand}); t.Offset < pos.Offset; t = p.After(t) {
		if t.Text != "!" {
			connective = t
		}
	}
	if connective.Text == "" {
		return
	}
	text := func(from, to int) string { return clip(strings.Join(strings.Fields(p.source.Text[from:to]), " ")) }
	operator, left := text(p.open.start, p.open.operand), text(p.open.operand, connective.Offset)
	right := connective.Text + " (" + text(connective.End(), p.Previous.End()) + ")"
	FailHint(pos, "write ("+operator+" "+left+") "+right+" or "+operator+" ("+left+" "+right+")",
		"this path has two readings without brackets")
}

// bounds = [ bound | "^" "{" limit { "," limit } "}" ]
// limit  = ("rew" [ "{" structure "}" ] | "steps") bound
func (p *Parser) bounds() (bounds []*Expr) {
	if bound := p.bound(); bound != nil {
		return []*Expr{bound}
	}
	if !p.Accept("^") {
		return nil
	}
	p.Expect("{")
	for more := true; more; more = p.Accept(",") {
		switch pos := p.Pos(); {
		case p.Accept("rew"):
			bounds = append(bounds, p.rewardBound(pos))
		case p.Accept("steps"):
			bounds = append(bounds, p.node(StepBound, pos, "steps", p.requiredBound()))
		default:
			p.Unexpected(`rew{"name"} or steps`, "rew", "steps")
		}
	}
	p.Expect("}")
	return bounds
}

func (p *Parser) rewardBound(pos lang.Position) *Expr {
	if !p.Accept("{") {
		return p.node(RewardBound, pos, "rew", p.requiredBound())
	}
	structure := p.structure()
	return p.node(RewardBound, pos, "rew", p.requiredBound(), structure)
}

// structure parses the name or the number of a reward structure, and the brace after it.
func (p *Parser) structure() *Expr {
	e := p.Expression()
	if e.Op == Label {
		e.Op = Structure
	}
	p.Expect("}")
	return e
}

func (p *Parser) requiredBound() *Expr {
	bound := p.bound()
	if bound == nil {
		p.Unexpected("a comparison such as <=")
	}
	return bound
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
	return isOrdering(t.Text) || IsOneOf(t.Text, "(", "[", "!", "-", "=") || t.Text == "^" && p.After(t).Text == "{"
}
