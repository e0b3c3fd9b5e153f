package document

import (
	"encoding/json"
	"iter"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// A Value is a JSON value. The zero Value stands for a member that is left out or null.
type Value struct {
	doc *document
	at  int32
}

// Exists reports whether there is a value.
func (v Value) Exists() bool { return v.doc != nil }

// Pos is where the value starts.
func (v Value) Pos() lang.Position {
	return lang.Position{Source: v.doc.source, Offset: int(v.doc.tokens[v.at].start)}
}

func (v Value) first() byte {
	if v.doc == nil {
		return 0
	}
	return v.doc.source.Text[v.doc.tokens[v.at].start]
}

// IsObject reports whether the value is an object.
func (v Value) IsObject() bool { return v.first() == '{' }

// IsArray reports whether the value is an array.
func (v Value) IsArray() bool { return v.first() == '[' }

// IsString reports whether the value is a string.
func (v Value) IsString() bool { return v.first() == '"' }

// IsBool reports whether the value is true or false.
func (v Value) IsBool() bool { return v.first() == 't' || v.first() == 'f' }

// IsNull reports whether the value is null, which only an item of an array can be.
func (v Value) IsNull() bool { return v.first() == 'n' }

// IsNumber reports whether the value is a number.
func (v Value) IsNumber() bool { c := v.first(); return c == '-' || c >= '0' && c <= '9' }

func (v Value) isContainer() bool { c := v.first(); return c == '{' || c == '[' }

// after is the index of the first token that is not part of the value.
func (v Value) after() int32 {
	if v.isContainer() {
		return v.doc.tokens[v.at].end
	}
	return v.at + 1
}

// Raw returns a string, a number or a word as it is written.
func (v Value) Raw() string {
	t := v.doc.tokens[v.at]
	return v.doc.source.Text[t.start:t.end]
}

// Expected fails, and says what should stand in place of the value.
func (v Value) Expected(what string) {
	found := "an object"
	switch {
	case v.IsArray():
		found = "an array"
	case !v.IsObject():
		found = v.Raw()
	}
	syntax.Fail(v.Pos(), "expected %s, found %.60s", what, found)
}

// Text returns the contents of a string.
func (v Value) Text() string {
	if !v.IsString() {
		v.Expected("a string")
	}
	raw := v.Raw()
	if strings.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1]
	}
	if known, ok := escapedSymbols[raw]; ok {
		return known
	}
	var text string
	_ = json.Unmarshal([]byte(raw), &text) // the document is valid
	return text
}

// escapedSymbols spares decoding the commonest strings of a file that is written in ASCII.
var escapedSymbols = map[string]string{
	`"\u2227"`: "∧", `"\u2228"`: "∨", `"\u00ac"`: "¬", `"\u2260"`: "≠", `"\u2264"`: "≤", `"\u2265"`: "≥",
}

// Bool returns a truth, which is false if it is left out.
func (v Value) Bool() bool {
	if v.Exists() && !v.IsBool() {
		v.Expected("true or false")
	}
	return v.first() == 't'
}

// Items returns the items of an array, which has none if it is left out.
func (v Value) Items() (items []Value) {
	if !v.Exists() {
		return nil
	}
	if !v.IsArray() {
		v.Expected("an array")
	}
	for at := v.at + 1; at < v.after(); at = items[len(items)-1].after() {
		items = append(items, Value{v.doc, at})
	}
	return items
}

// Members yields the keys and the values of an object.
func (v Value) Members() iter.Seq2[Value, Value] {
	if !v.IsObject() {
		v.Expected("an object")
	}
	return func(yield func(key, member Value) bool) {
		for at, end := v.at+1, v.after(); at < end; {
			member := Value{v.doc, at + 1}
			if !yield(Value{v.doc, at}, member) {
				return
			}
			at = member.after()
		}
	}
}

// Get returns a member of an object, if it has one.
func (v Value) Get(name string) (found Value) {
	if !v.IsObject() {
		v.Expected("an object")
	}
	for at, end := v.at+1, v.after(); at < end; at = (Value{v.doc, at + 1}).after() {
		key := Value{v.doc, at}
		if raw := key.Raw(); raw[1:len(raw)-1] != name && (!v.doc.escapesKeys || key.Text() != name) {
			continue
		}
		if found.Exists() {
			syntax.Fail(key.Pos(), "this object has %q twice", name)
		}
		found = Value{v.doc, at + 1}
	}
	if found.IsNull() {
		return Value{}
	}
	return found
}

// Need returns a member that the object must have.
func (v Value) Need(name string) Value {
	member := v.Get(name)
	if !member.Exists() {
		v.Known(name)
		syntax.Fail(v.Pos(), "this object needs the member %q", name)
	}
	return member
}

// Known fails at a key that looks like a slip for one of the names, since to
// pass over it would change the model. Other keys are left to the tools that wrote them.
func (v Value) Known(names ...string) {
	for key := range v.Members() {
		name := key.Text()
		if name == "comment" || slices.Contains(names, name) || strings.HasPrefix(name, "x-") {
			continue
		}
		if meant := syntax.Closest(name, names); meant != "" && !v.Get(meant).Exists() {
			syntax.FailHint(key.Pos(), `did you mean "`+meant+`"?`, "unknown member %q", name)
		}
	}
}
