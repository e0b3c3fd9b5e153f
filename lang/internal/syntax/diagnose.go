package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/flyfast-mc/flyfast/lang"
)

// Unexpected fails at the next token, which is not what the grammar wants.
// It suggests the closest of the given words, and explains the usual accidents.
func (p *Parser) Unexpected(want string, words ...string) {
	p.explainAccident()
	hint := ""
	if p.Token.Kind == NameToken {
		hint = Suggest(p.Token.Text, words)
	}
	pos := p.Pos()
	if p.AtEnd() {
		pos.Offset = p.Previous.End()
	}
	FailHint(pos, hint, "expected %s, found %s", want, p.found())
}

// missing fails for want of one word or symbol.
func (p *Parser) missing(text string) {
	if p.Token.StartsLine && IsOneOf(text, ";", ")", "]") && p.Token.Kind != IllegalToken {
		// The mistake is at the end of the line before.
		Fail(p.at(p.Previous.End()), "expected '%s' before %s", text, p.found())
	}
	if text == "]" || text == ")" && p.context >= inProperty {
		p.explainPath(text)
	}
	if text == "]" {
		p.explainAccident()
		for _, t := range []Token{p.Previous, p.Token} {
			if upper := strings.ToUpper(t.Text); upper != t.Text && IsOneOf(upper, "X", "F", "G", "U", "W") {
				FailHint(p.at(t.Offset), "if "+t.Text+" is meant as a temporal operator, write "+upper+": case matters",
					"expected ']', found %s", p.found())
			}
		}
	}
	p.Unexpected("'"+text+"'", text)
}

// explainPath fails if a bracket is missed because of another notation for LTL.
func (p *Parser) explainPath(bracket string) {
	if p.Is("->") {
		FailHint(p.Pos(), "write => instead", "-> is not an operator here")
	}
	if hint := joinedOperators(p.Previous.Text); hint != "" {
		FailHint(p.at(p.Previous.Offset), hint, "expected '%s', found %s", bracket, p.found())
	}
}

// joinedOperators returns the cure for a word such as GF, and "" for any other.
func joinedOperators(word string) string {
	if len(word) < 2 || strings.Trim(word, "XFG") != "" {
		return ""
	}
	word = clip(word)
	return "if " + word + " is meant as temporal operators, write " + strings.Join(strings.Split(word, ""), " ")
}

func (p *Parser) found() string {
	if p.AtEnd() {
		return "the end of the text"
	}
	return "'" + clip(p.Token.Text) + "'"
}

// AteQuotes ends the cure for a quoted name that arrived without its quotes.
const AteQuotes = `; a shell removes double quotes unless the whole property is in single quotes, as in -pf 'P=? [ F "goal" ]'`

// misplacedWord fails at a reserved word that stands where an operand should.
func (p *Parser) misplacedWord() {
	word := p.Token.Text
	switch {
	case p.context < inProperty && (queryLetter(word) != "" && p.atQuery() || word == "filter"):
		Fail(p.Pos(), "%s cannot be used here, only in a property", word)
	case p.context >= inProperty && word == "init":
		FailHint(p.Pos(), `write "init"`+AteQuotes, "a label needs double quotes")
	case p.context == inProperty && IsOneOf(word, "X", "F", "G"):
		FailHint(p.Pos(), "ask for its probability, as in P=? [ "+word+" ... ]", "%s can only stand inside P, E or A [ ... ]", word)
	}
	p.Unexpected("an expression")
}

// explainAccident fails if the next token has a likelier cause than bad grammar.
func (p *Parser) explainAccident() {
	t, rest := p.Token, p.source.Text[p.Token.Offset:]
	next := p.Peek()
	touchesNumber := p.Previous.Kind == IntToken && p.Previous.End() == t.Offset
	switch {
	case t.Text == "," && touchesNumber && len(rest) > 1 && isDigit(rest[1]):
		FailHint(p.Pos(), "write "+clip(p.Previous.Text+"."+next.Text), "a number has a decimal point, not a decimal comma")
	case t.Text == "." && touchesNumber:
		FailHint(p.Pos(), "write "+clip(p.Previous.Text)+".0", "a digit must follow the decimal point")
	case t.Text == "'" && next.Kind == NameToken && p.After(next).Text == "'":
		FailHint(p.Pos(), `write "`+clip(next.Text)+`"`, "a label takes double quotes, not single ones")
	case t.Kind == IllegalToken && skipName(rest, 1) > MaxNameLength:
		Fail(p.Pos(), "this name is longer than the limit of %d characters", MaxNameLength)
	case t.Text == `"`:
		FailHint(p.Pos(), "it has letters, digits and _ only, and does not start with a digit", "a name and a closing quote must follow this quote")
	case t.Text == "/*" && p.dialect.BlockComments:
		FailHint(p.Pos(), "end it with */", "this comment is never closed")
	case t.Text == "/*", t.Text == "#":
		FailHint(p.Pos(), "start each line of a comment with //", "%s does not start a comment here", t.Text)
	case t.Text == "%":
		FailHint(p.Pos(), "write mod(a, b) for a remainder, 0.05 for 5%, and // before a comment", "%% is not an operator")
	case p.context == inPath && t.Text == "[" && next.Text == "]":
		FailHint(p.Pos(), "write G for [], and F for <>", "[] is not an operator here")
	case p.context == inPath && t.Text == "<>":
		FailHint(p.Pos(), "write != instead, or F for eventually", "<> is not an operator here")
	case t.Text == `\`:
		FailHint(p.Pos(), "remove it: inside a shell's single quotes, double quotes need no backslash", "unexpected backslash")
	}
	if t.Kind == IllegalToken {
		name := skipName(t.Text, 0)
		t.Text, t.Offset = t.Text[name:], t.Offset+name
	}
	explainSymbol(p.at(t.Offset), t)
}

// explainSymbol fails if t is from a paper or from another language, or is no token at all.
func explainSymbol(pos lang.Position, t Token) {
	r, _ := utf8.DecodeRuneInString(t.Text)
	switch plain := plainSpelling(t.Text); {
	case plain == `"` || plain == "'":
		FailHint(pos, "type a straight "+plain+" instead", "%s is a curly quote or an accent, as word processors write them", t.Text)
	case plain != "" && r >= utf8.RuneSelf:
		FailHint(pos, "write "+plain+" instead", "%s is a typeset symbol, and not part of the language", t.Text)
	case plain != "":
		FailHint(pos, "write "+plain+" instead", "%s is not an operator here", t.Text)
	case t.Kind == IllegalToken && unicode.IsLetter(r):
		FailHint(pos, "names have the letters a to z and A to Z, digits and _", "unexpected letter %s", t.Text)
	case t.Kind == IllegalToken:
		FailHint(pos, "remove it", "unexpected character %#U", r)
	}
}

// plainSpelling returns what to type for a symbol from a paper or another language.
func plainSpelling(symbol string) string {
	for _, entry := range [...]struct{ plain, others string }{
		{`"`, "“ ” „ ‟ « » ″ ＂"}, {"'", "‘ ’ ‚ ′ ´ `"},
		{"<=", "≤ ⩽ ≦"}, {">=", "≥ ⩾ ≧"}, {"!=", "≠ <>"}, {"=", "== := ＝"},
		{"-> (or => for implication)", "→ ⟶"}, {"=>", "⇒ ⟹"}, {"<=>", "⇔ ↔ ⟺"}, {"<-", "←"},
		{"&", "∧ && and"}, {"|", "∨ ∣ || or"}, {"!", "¬ ~"},
		{"-", "− – — ‐ ‑"}, {"*", "× · ⋅ ∗"}, {"/", "÷ ⁄"}, {"^", "**"}, {"..", "… ‥"},
		{"F", "◇ ◊ ♢ ⋄"}, {"G", "□ ◻"}, {"X", "○ ◯"}, {"E", "∃"}, {"A", "∀"},
		{"fi", "ﬁ"}, {"fl", "ﬂ"}, {"ff", "ﬀ"}, {";", "；"}, {":", "："},
	} {
		for other := range strings.FieldsSeq(entry.others) {
			if other == symbol {
				return entry.plain
			}
		}
	}
	return ""
}

func capitalize(word string) string { return strings.ToUpper(word[:1]) + strings.ToLower(word[1:]) }

// clip shortens a token for a message.
func clip(text string) string {
	if len(text) > 40 {
		return text[:40] + "..."
	}
	return text
}
