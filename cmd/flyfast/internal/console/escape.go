package console

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Escape spells out the characters that could steer a terminal or reorder its
// text, and bytes that are not UTF-8. Line feeds and tabs stay.
func Escape(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, steers) {
		return text
	}
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case size == 1 && (r == utf8.RuneError || steers(r)):
			fmt.Fprintf(&b, `\x%02x`, text[0])
		case steers(r):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
		text = text[size:]
	}
	return b.String()
}

func steers(r rune) bool {
	if r < utf8.RuneSelf {
		return unicode.IsControl(r) && r != '\n' && r != '\t'
	}
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == 0xfffe || r == 0xffff // the last two break XML
}

// OneLine is Escape for text that has to fit one line, such as a cell or a label.
func OneLine(text string) string { return Escape(strings.Join(strings.Fields(text), " ")) }

// ShellWord quotes an argument, if it needs that, for the user to paste.
func ShellWord(arg string) string {
	if !strings.ContainsAny(arg, " \t'\"$&|;<>()[]*?!#`") {
		return arg
	}
	return "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
}
