package lang

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// An Error is a mistake in a model or a property.
type Error struct {
	Pos Position
	// Message says what is wrong.
	Message string
	// Suggestion, if there is one, says what to do about it.
	Suggestion string
	// State is where it happened, if it was found while exploring.
	State []Variable
}

// Error returns one line: "file:line:column: what", the state and the suggestion.
func (e *Error) Error() string {
	text := e.headline()
	if e.State != nil {
		text += " in state " + e.state()
	}
	if e.Suggestion != "" {
		text += "; " + printable(e.Suggestion)
	}
	return text
}

// Report returns the error as a terminal should show it, without a final
// newline: "file:line:column: what", the source line with a caret, the state
// and the suggestion. It holds no control character from the source.
func (e *Error) Report() string {
	const indent = "\n    "
	text := e.headline()
	if e.Pos.Source != nil && e.Pos.Offset >= 0 {
		before, after := excerpt(e.Pos)
		text += indent + before + after + indent + strings.Repeat(" ", utf8.RuneCountInString(before)) + "^"
	}
	if e.State != nil {
		text += indent + "in state " + e.state()
	}
	if e.Suggestion != "" {
		text += indent + printable(e.Suggestion)
	}
	return text
}

func (e *Error) headline() string {
	if path := e.Pos.path(); path != "" {
		return printable(e.Pos.String() + ": " + path + ": " + e.Message)
	}
	if place := e.Pos.String(); place != "" {
		return printable(place + ": " + e.Message)
	}
	return printable(e.Message)
}

// state shows as many variables as anyone would read.
func (e *Error) state() string {
	const most = 200
	if len(e.State) <= most {
		return printable(Format(e.State))
	}
	return printable(fmt.Sprintf("%s and %d more variables", Format(e.State[:most]), len(e.State)-most))
}

// excerpt returns the two parts of p's line, cut to fit a terminal.
func excerpt(p Position) (before, after string) {
	const width, leastAfter = 110, 30
	before, after = p.splitLine()
	before = strings.TrimLeft(before, " \t")
	if keep := width - min(len(after), leastAfter); len(before) > keep {
		before = "..." + strings.ToValidUTF8(before[len(before)-keep:], "")
	}
	if keep := max(width-len(before), leastAfter); len(after) > keep {
		after = strings.ToValidUTF8(after[:keep], "") + "..."
	}
	return printable(before), printable(after)
}

// printable replaces what a terminal would act on, one character for one.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t':
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
