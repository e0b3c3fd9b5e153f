package merge

import (
	"bufio"
	"bytes"
	"io"
)

// A piece is one JSON object, or else the rest of a line or of an object that is cut off.
type piece struct {
	text []byte
	line int // where it starts
}

// A splitter finds the objects in a file: one to a line as flyfast writes them,
// or indented or in an array, as jq leaves them.
type splitter struct {
	lines *bufio.Scanner
	most  int // bytes in a piece
	err   error

	open  piece
	depth int // of brackets in the open piece
}

func newSplitter(r io.Reader, most int) *splitter {
	s := &splitter{lines: bufio.NewScanner(r), most: most}
	s.lines.Buffer(nil, most)
	return s
}

// all yields the pieces, whose text is good until the next one.
func (s *splitter) all(yield func(piece) bool) {
	for number := 1; s.lines.Scan(); number++ {
		rest := s.lines.Bytes()
		// Inside an object, only a line that is indented can open another.
		if s.depth > 0 && bytes.HasPrefix(rest, []byte("{")) && !yield(s.take()) {
			return
		}
		for len(rest) > 0 {
			var whole bool
			rest, whole = s.scan(rest, number)
			if whole && !yield(s.take()) {
				return
			}
		}
		if len(s.open.text) > s.most {
			s.err = bufio.ErrTooLong
			return
		}
	}
	s.err = s.lines.Err()
	if s.depth > 0 {
		yield(s.take())
	}
}

func (s *splitter) take() piece {
	p := s.open
	s.open.text, s.depth = p.text[:0], 0
	return p
}

// scan adds the start of text to the open piece, and reports whether that ends it.
func (s *splitter) scan(text []byte, line int) (rest []byte, whole bool) {
	const spaces = " \t\r"
	text = bytes.TrimLeft(text, spaces)
	if s.depth == 0 {
		text = bytes.TrimLeft(text, spaces+"[],")
		if len(text) == 0 {
			return nil, false
		}
		s.open.line = line
		if text[0] != '{' {
			s.open.text = append(s.open.text, text...)
			return nil, true
		}
	}
	var quoted, escaped bool
	for i, c := range text {
		switch {
		case escaped:
			escaped = false
		case c == '"':
			quoted = !quoted
		case quoted:
			escaped = c == '\\'
		case c == '{':
			s.depth++
		case c == '}':
			s.depth--
		}
		if s.depth == 0 {
			s.open.text = append(s.open.text, text[:i+1]...)
			return text[i+1:], true
		}
	}
	s.open.text = append(s.open.text, text...)
	return nil, false
}
