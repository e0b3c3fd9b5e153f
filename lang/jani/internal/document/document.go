// Package document reads JSON in a way that remembers where each value stands,
// and takes little more memory than the text. Its functions call [syntax.Fail]
// on a mistake.
package document

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"unsafe"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// A document is a valid JSON text, and its tokens in the order of the text.
type document struct {
	source *lang.Source
	tokens []token
	// escapesKeys says that some key must be decoded before it is compared.
	escapesKeys bool
}

// A token is a value or a key. The members of an object or an array follow it.
type token struct {
	start int32
	// end is the offset after a string, a number or a word, and for an object
	// or an array the index of the first token that is not in it.
	end int32
}

// Parse returns the value that the text is. Errors at its positions show JSON paths.
func Parse(name, text string, budget *syntax.Budget) Value {
	source := &lang.Source{Name: name, Text: text}
	whole := lang.Position{Source: source, Offset: -1}
	budget.Charge(whole, len(text))
	d := &document{source: source}
	d.index(budget)
	source.Outline = d
	validate(source)
	return Value{d, 0}
}

// validate leaves the grammar to the standard library, which says where a mistake is.
func validate(source *lang.Source) {
	data := unsafe.Slice(unsafe.StringData(source.Text), len(source.Text)) //nolint:gosec // it is only read, and may be too large to copy
	var mistake *json.SyntaxError
	if json.Valid(data) || !errors.As(json.Unmarshal(data, &struct{}{}), &mistake) {
		return
	}
	if strings.HasPrefix(mistake.Error(), "unexpected end") {
		end := lang.Position{Source: source, Offset: len(strings.TrimRight(source.Text, " \t\r\n"))}
		syntax.FailHint(end, "check that the file is complete", "the JSON text ends too early")
	}
	syntax.Fail(lang.Position{Source: source, Offset: int(mistake.Offset) - 1}, "this is not valid JSON: %v", mistake)
}

// index finds the tokens. It makes what it can of a text that is not valid, so
// that such a mistake has a path too.
func (d *document) index(budget *syntax.Budget) {
	var open []int
	text, escaped := d.source.Text, false
	for at := 0; at < len(text); at++ {
		switch c := text[at]; c {
		case ' ', '\n', '\t', '\r', ',':
		case ':':
			d.escapesKeys = d.escapesKeys || escaped
		case '{', '[':
			open = append(open, len(d.tokens))
			budget.Nest(lang.Position{Source: d.source, Offset: at}, len(open))
			d.add(at, 0, budget)
		case '}', ']':
			if last := len(open) - 1; last >= 0 {
				d.tokens[open[last]].end, open = int32(len(d.tokens)), open[:last]
			}
		default:
			end := scalarEnd(text, at)
			d.add(at, end, budget)
			escaped = strings.IndexByte(text[at:end], '\\') >= 0
			at = end - 1
		}
	}
	for _, i := range open {
		d.tokens[i].end = int32(len(d.tokens))
	}
}

func (d *document) add(start, end int, budget *syntax.Budget) {
	if used := len(d.tokens); used == cap(d.tokens) {
		more := used/2 + 64
		budget.Charge(lang.Position{Source: d.source, Offset: start}, more*int(unsafe.Sizeof(token{})))
		d.tokens = append(make([]token, 0, used+more), d.tokens...)
	}
	d.tokens = append(d.tokens, token{start: int32(start), end: int32(end)})
}

// scalarEnd returns the offset after the string, number or word that starts at start.
func scalarEnd(text string, start int) int {
	if text[start] != '"' {
		if n := strings.IndexAny(text[start:], " \n\t\r,:{}[]\""); n >= 0 {
			return start + n
		}
		return len(text)
	}
	for at := start + 1; at < len(text); at++ {
		switch text[at] {
		case '"':
			return at + 1
		case '\\':
			at++
		}
	}
	return len(text)
}

// Path implements [lang.Outline], as in $.automata[0].name.
func (d *document) Path(offset int) string {
	const head, tail = 8, 6 // steps of a long path
	var steps []string
	for v, inside := (Value{d, 0}), len(d.tokens) > 0; inside && v.isContainer(); {
		var step string
		if v, step, inside = v.memberAt(offset); inside {
			steps = append(steps, step)
		}
	}
	if len(steps) > head+tail {
		steps = append(append(steps[:head:head], ".(...)"), steps[len(steps)-tail:]...)
	}
	return "$" + strings.Join(steps, "")
}

// memberAt returns the last member that starts at or before offset, and its step in a path.
func (v Value) memberAt(offset int) (member Value, step string, found bool) {
	var key Value
	count := 0
	for at := v.at + 1; at < v.after() && int(v.doc.tokens[at].start) <= offset; at = member.after() {
		if member = (Value{v.doc, at}); v.IsObject() && count%2 == 0 {
			key = member
		}
		count++
	}
	if count == 0 {
		return member, "", false
	}
	if !v.IsObject() {
		return member, "[" + strconv.Itoa(count-1) + "]", true
	}
	if key.isContainer() {
		return member, "", false
	}
	const longest = 40
	name := strings.Trim(key.Raw(), `"`)
	return member, "." + name[:min(len(name), longest)], true
}
