package lang

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// MaxSourceSize is the most bytes that a model or property file may have.
const MaxSourceSize = 64 << 20

// A Source is the text of a model or of properties.
type Source struct {
	// Name is what errors call it: usually a path.
	Name string
	// Text is UTF-8, with "\n" line ends.
	Text string
	// Outline is nil, unless the text is made of parts that errors should name.
	Outline Outline
}

// An Outline names the parts of a structured text, such as JSON.
type Outline interface {
	// Path leads to the innermost part that holds the byte at offset, or is "".
	Path(offset int) string
}

// NewSource decodes a file as editors save it: UTF-8 or UTF-16 with or without
// a byte-order mark, or Windows-1252, with any line ends. Non-breaking spaces
// become spaces. It refuses an empty, binary or oversized file with an [Error].
func NewSource(name string, data []byte) (*Source, error) {
	refuse := func(message, suggestion string) (*Source, error) {
		whole := Position{Source: &Source{Name: name}, Offset: -1}
		return nil, &Error{Pos: whole, Message: message, Suggestion: suggestion}
	}
	if len(data) > MaxSourceSize {
		return refuse(fmt.Sprintf("the file is larger than the limit of %d MiB", MaxSourceSize>>20),
			"formulas and module renaming can shorten a generated model")
	}
	text := decode(data)
	if isBinary(text) {
		return refuse("this is a binary file, not text", "unpack it if it is an archive, or save it as plain text")
	}
	if text = normalize(text); strings.TrimSpace(text) == "" {
		return refuse("the file is empty", "check that it was saved, and that this is the file you meant")
	}
	return &Source{Name: name, Text: text}, nil
}

func decode(data []byte) string {
	if order := utf16Order(data); order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		return string(utf16.Decode(units))
	}
	if utf8.Valid(data) {
		return string(data)
	}
	// Byte by byte, since a file that passed through two editors mixes both.
	var text strings.Builder
	text.Grow(len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}

// utf16Order returns nil unless data is UTF-16. Without a byte-order mark, the
// sign is that most high bytes are zero, as they are for ASCII.
func utf16Order(data []byte) binary.ByteOrder {
	head := data[:min(len(data), 1024)&^1]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i&1]++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte{0xFF, 0xFE}), zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return binary.LittleEndian
	case bytes.HasPrefix(head, []byte{0xFE, 0xFF}), zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return binary.BigEndian
	}
	return nil
}

// isBinary lets a stray control character pass: the scanner can point at it.
func isBinary(text string) bool {
	head := text[:min(len(text), 4096)]
	controls := 0
	for i := range len(head) {
		if c := head[i]; c < '\t' || c > '\r' && c < ' ' {
			controls++
		}
	}
	return controls > 1+len(head)/20
}

func normalize(text string) string {
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	text = strings.TrimLeft(text, "\uFEFF")
	text = strings.ReplaceAll(text, "\r\r\n", "\n") // CRLF that was converted twice
	text = strings.ReplaceAll(text, "\r\n", "\n")
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\r':
			return '\n'
		case r < 0xA0:
			return r
		case r == 0xA0, r >= 0x2000 && r <= 0x200A, r == 0x202F, r == 0x205F, r == 0x3000:
			return ' '
		case r == 0xAD, r >= 0x200B && r <= 0x200F, r == 0x2060, r == 0xFEFF:
			return -1 // invisible, so it takes no column either
		}
		return r
	}, text)
}

// A Position is a place in a Source. The zero Position is nowhere.
type Position struct {
	Source *Source
	// Offset counts bytes of Source.Text. If negative, the whole file is meant.
	Offset int
}

// LineColumn returns the line and the character in it, both from 1, or zeros
// if p is no single place. It takes time in proportion to the offset.
func (p Position) LineColumn() (line, column int) {
	if p.Source == nil || p.Offset < 0 {
		return 0, 0
	}
	before, _ := p.splitLine()
	return 1 + strings.Count(p.Source.Text[:p.Offset], "\n"), 1 + utf8.RuneCountInString(before)
}

// String returns "file:line:column", or as much of it as is known.
func (p Position) String() string {
	if p.Source == nil {
		return ""
	}
	line, column := p.LineColumn()
	if line == 0 {
		return p.Source.Name
	}
	return fmt.Sprintf("%s:%d:%d", p.Source.Name, line, column)
}

// path returns what the source's outline calls the position, or "".
func (p Position) path() string {
	if p.Source == nil || p.Source.Outline == nil || p.Offset < 0 {
		return ""
	}
	return p.Source.Outline.Path(p.Offset)
}

// splitLine returns the two parts of p's line.
func (p Position) splitLine() (before, after string) {
	before = p.Source.Text[:p.Offset]
	after, _, _ = strings.Cut(p.Source.Text[p.Offset:], "\n")
	return before[strings.LastIndexByte(before, '\n')+1:], after
}
