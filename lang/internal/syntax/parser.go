package syntax

import (
	"unsafe"

	"github.com/flyfast-mc/flyfast/lang"
)

// A Dialect is how one language differs from another in its expressions.
type Dialect struct {
	// BlockComments allows /* comments */.
	BlockComments bool
	// WideInts lifts the 32-bit limit on whole numbers.
	WideInts bool
	// Functions names the language's own functions, beside the shared ones.
	Functions []string
	// Reserved reports the words that cannot be names. The letters of operators
	// need not be among them: where one is not reserved, what follows it
	// decides whether it is an operator or a name.
	Reserved func(word string) bool
}

// A Parser reads one source. A language parses its own declarations with the
// token methods, and leaves expressions to [Parser.Expression],
// [Parser.Property] and [Parser.Path]. All of them may [Fail].
type Parser struct {
	// Token is the next token to be consumed.
	Token Token
	// Previous is the last one that was.
	Previous Token

	source  *lang.Source
	dialect Dialect
	budget  *Budget
	context context
	open    openOperator
	depth   int

	// Nodes and argument lists are cut from slabs, which loads twice as fast.
	nodes   []Expr
	args    []*Expr
	pending []*Expr // operands of the lists that are still open
}

// A context says which operators may appear.
type context uint8

const (
	inExpression context = iota // none
	inBound                     // none, and "k (" is no call
	inProperty                  // P, R, S, T, E, A and filter
	inPath                      // temporal ones too
)

// NewParser returns a parser at the start of source. budget may be nil.
func NewParser(source *lang.Source, dialect Dialect, budget *Budget) *Parser {
	p := &Parser{source: source, dialect: dialect, budget: budget}
	p.Seek(0)
	return p
}

// Seek continues at the given offset, also after a failure.
func (p *Parser) Seek(offset int) {
	p.Token = Token{Offset: offset}
	p.depth, p.pending, p.open = 0, p.pending[:0], openOperator{}
	p.Next()
}

// Next consumes a token, and returns it.
func (p *Parser) Next() Token {
	p.Previous, p.Token = p.Token, p.After(p.Token)
	return p.Previous
}

// After returns the token that follows t.
func (p *Parser) After(t Token) Token { return scan(p.source.Text, t.End(), p.dialect.BlockComments) }

// Peek returns the token after the next.
func (p *Parser) Peek() Token { return p.After(p.Token) }

// Pos is the position of the next token.
func (p *Parser) Pos() lang.Position { return p.at(p.Token.Offset) }

func (p *Parser) at(offset int) lang.Position { return lang.Position{Source: p.source, Offset: offset} }

// AtEnd reports whether all tokens are consumed.
func (p *Parser) AtEnd() bool { return p.Token.Kind == EndToken }

// Is reports whether the next token is the given word or symbol.
func (p *Parser) Is(text string) bool { return p.Token.Text == text }

// Accept consumes the next token if it is the given word or symbol.
func (p *Parser) Accept(text string) bool {
	if p.Token.Text != text {
		return false
	}
	p.Next()
	return true
}

// Expect consumes the given word or symbol, or fails.
func (p *Parser) Expect(text string) {
	if !p.Accept(text) {
		p.missing(text)
	}
}

// AtName reports whether the next token is a name that is not reserved.
func (p *Parser) AtName() bool { return p.Token.Kind == NameToken && !p.reserved(p.Token.Text) }

func (p *Parser) reserved(word string) bool {
	return word == "true" || word == "false" || p.dialect.Reserved != nil && p.dialect.Reserved(word)
}

// Name consumes a name, or fails. what describes it, as in "a module name".
func (p *Parser) Name(what string) (string, lang.Position) {
	pos := p.Pos()
	if !p.AtName() {
		if p.Token.Kind == NameToken {
			FailHint(pos, "choose another name", "%s is a reserved word, and cannot be %s", p.Token.Text, what)
		}
		p.Unexpected(what)
	}
	return p.Next().Text, pos
}

// Quoted consumes a name in quotes and returns it without them, or fails.
func (p *Parser) Quoted(what string) (string, lang.Position) {
	pos := p.Pos()
	if p.Token.Kind != QuotedToken {
		p.Unexpected(what + " in double quotes")
	}
	text := p.Next().Text
	return text[1 : len(text)-1], pos
}

// Descend counts one more level of recursion, and fails if that is too deep.
func (p *Parser) Descend() {
	p.depth++
	p.budget.Nest(p.Pos(), p.depth)
}

// Ascend undoes Descend.
func (p *Parser) Ascend() { p.depth-- }

// slabSize is the number of nodes in a slab: few, for a short source.
func (p *Parser) slabSize() int { return min(512, 4+(len(p.source.Text)-p.Token.Offset)/4) }

// node returns a new expression with a copy of args.
func (p *Parser) node(op Op, pos lang.Position, name string, args ...*Expr) *Expr {
	if len(p.nodes) == 0 {
		p.nodes = make([]Expr, p.slabSize())
		p.budget.Charge(pos, len(p.nodes)*int(unsafe.Sizeof(Expr{})))
	}
	e := &p.nodes[0]
	p.nodes = p.nodes[1:]
	e.Op, e.Pos, e.Name = op, pos, name
	if len(args) == 0 {
		return e
	}
	if len(p.args) < len(args) {
		p.args = make([]*Expr, max(len(args), p.slabSize()))
		p.budget.Charge(pos, len(p.args)*int(unsafe.Sizeof(e)))
	}
	e.Args, p.args = p.args[:len(args):len(args)], p.args[len(args):]
	for i, arg := range args {
		e.Args[i], e.height = arg, max(e.height, arg.height+1)
	}
	p.budget.Nest(pos, int(e.height))
	return e
}

// push adds an operand to the innermost open list.
func (p *Parser) push(e *Expr) {
	if len(p.pending) == cap(p.pending) {
		p.budget.Charge(e.Pos, len(p.pending)*int(unsafe.Sizeof(e)))
	}
	p.pending = append(p.pending, e)
}

// list closes the list that began when pending had the length base.
func (p *Parser) list(op Op, pos lang.Position, name string, base int) *Expr {
	e := p.node(op, pos, name, p.pending[base:]...)
	p.pending = p.pending[:base]
	return e
}
