// Package text reads and writes PRISM's explicit files: .tra, .sta, .lab, .srew
// and .trew, and all of them in one, as .pexp.
package text

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

const longestLine = 4 << 20

// lines reads a file row by row, however an editor or a spreadsheet has saved it.
type lines struct {
	ctx     context.Context
	name    string
	scanner *bufio.Scanner
	number  int
	// text is the present line, and fields are its parts, if it is a row.
	text   []byte
	fields [][]byte
	// separates marks the bytes between fields.
	separates [256]bool
	// again makes the next advance stay on the present line.
	again bool
	err   error
}

func newLines(ctx context.Context, name string, r io.Reader) *lines {
	buffered := bufio.NewReader(r)
	r = buffered
	if head, _ := buffered.Peek(2); len(head) == 2 {
		// Without a byte order mark, UTF-16 shows in the zeros of ASCII.
		switch {
		case head[0] == 0xFF && head[1] == 0xFE, head[0] != 0 && head[1] == 0:
			r = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(r)
		case head[0] == 0xFE && head[1] == 0xFF, head[0] == 0 && head[1] != 0:
			r = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(r)
		}
	}
	l := &lines{ctx: ctx, name: name, scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, 64<<10), longestLine)
	l.scanner.Split(splitLines)
	return l
}

// splitLines ends a line at LF, CRLF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, c := range data {
		switch {
		case c > '\r':
		case c == '\n':
			return i + 1, data[:i], nil
		case c == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		case c == '\r' && (i+1 < len(data) || atEOF):
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// separateAt sets what separates fields, beside what always does.
func (l *lines) separateAt(separators string) {
	l.separates = [256]bool{}
	for _, c := range []byte(separators + " \t\v\f;\"\x1a") {
		l.separates[c] = true
	}
}

// advance goes to the next line. A comment has no fields.
func (l *lines) advance() bool {
	if l.again {
		l.again = false
		l.split()
		return true
	}
	if l.number%4096 == 0 && l.err == nil {
		l.err = l.ctx.Err()
	}
	if l.err != nil {
		return false
	}
	if !l.scanner.Scan() {
		if err := l.scanner.Err(); errors.Is(err, bufio.ErrTooLong) {
			l.err = l.failAt(l.number+1, "", "the line is longer than %d MiB", longestLine>>20)
		} else if err != nil {
			l.err = l.failAt(0, "", "%v", err)
		}
		return false
	}
	l.number++
	l.text = l.scanner.Bytes()
	if !l.split() {
		l.text = bytes.Map(plainRune, l.text)
		l.split()
	}
	return true
}

// split finds the fields, and reports whether the line is all ASCII.
func (l *lines) split() (ascii bool) {
	var seen byte
	line := l.text
	l.fields = l.fields[:0]
	for i := 0; i < len(line); i++ {
		if l.separates[line[i]] {
			continue
		}
		if line[i] == '#' || line[i] == '/' && bytes.HasPrefix(line[i:], []byte("//")) {
			return !slices.ContainsFunc(line, func(c byte) bool { return c >= utf8.RuneSelf })
		}
		start := i
		for ; i < len(line) && !l.separates[line[i]]; i++ {
			seen |= line[i]
		}
		l.fields = append(l.fields, line[start:i])
	}
	return seen < utf8.RuneSelf
}

// plainRune undoes what word processors and web pages do to text.
func plainRune(r rune) rune {
	switch {
	case r == 0xA0, r >= 0x2000 && r <= 0x200A, r == 0x202F, r == 0x3000:
		return ' '
	case r == 0xFEFF, r == 0xAD, r >= 0x200B && r <= 0x200F, r == 0x2060:
		return -1
	case r == '“', r == '”':
		return '"'
	case r == '−':
		return '-'
	}
	return r
}

// row goes to the next row of the section, and returns false at its end.
func (l *lines) row() bool {
	for l.advance() {
		if len(l.fields) > 0 {
			return true
		}
		if _, isHeading := parseHeading(l.text); isHeading {
			l.again = true
			break
		}
	}
	return false
}

// fail describes a fault in the present line.
func (l *lines) fail(suggestion, format string, args ...any) error {
	return l.failAt(l.number, suggestion, format, args...)
}

// failAt describes a fault in a line, or with 0 in the file.
func (l *lines) failAt(line int, suggestion, format string, args ...any) error {
	place := l.name
	if line > 0 {
		place += ":" + strconv.Itoa(line)
	}
	return &lang.Error{
		Pos:        lang.Position{Source: &lang.Source{Name: place}, Offset: -1},
		Message:    fmt.Sprintf(format, args...),
		Suggestion: suggestion,
	}
}

// failShape says what the present line should have looked like.
func (l *lines) failShape(want string) error {
	return l.fail("", "want %s, not %.60q", want, bytes.TrimSpace(l.text))
}

// index reads the field at i, which must be a whole number below limit.
func (l *lines) index(i, limit int, what string) (int, error) {
	n, ok := wholeNumber(l.fields[i])
	switch {
	case !ok || n < 0:
		return 0, l.fail("", "a %s is a whole number from 0, not %.40q", what, l.fields[i])
	case n >= int64(limit):
		return 0, l.fail("numbers start at 0", "there is no %s %d: the last is %d", what, n, limit-1)
	}
	return int(n), nil
}

// wholeNumber also takes 1.0 and 1.000e+00, as NumPy writes them.
func wholeNumber(field []byte) (n int64, ok bool) {
	const mostDigits = 15
	for _, c := range field {
		if c < '0' || c > '9' || len(field) > mostDigits {
			x, err := strconv.ParseFloat(string(field), 64)
			return int64(x), err == nil && x == math.Trunc(x) && math.Abs(x) < 1e15
		}
		n = 10*n + int64(c-'0')
	}
	return n, true
}

// value reads the field at i as a number.
func (l *lines) value(i int, numbers *sparse.Numbers, what string) (float64, error) {
	field := l.fields[i]
	x, ok := numbers.Parse(field)
	switch {
	case ok:
		return x, nil
	case field[0] == '[':
		return 0, l.fail("", "a %s must be one number: interval models are not supported", what)
	case bytes.ContainsRune(field, ','):
		return 0, l.fail("write a decimal point, and no commas between digits", "a %s cannot be %.40q", what, field)
	}
	return 0, l.fail("", "a %s is a finite number such as 0.25, 1e-9 or 1/3, not %.40q", what, field)
}

// counts reads the present line as the counts that open a section. A comma in
// it separates the fields of the rows too.
func (l *lines) counts(want string) ([]int, error) {
	if before, _, _ := bytes.Cut(l.text, []byte("#")); bytes.ContainsRune(before, ',') {
		l.separateAt(",")
		l.split()
	}
	counts := make([]int, len(l.fields))
	for i, field := range l.fields {
		n, ok := wholeNumber(field)
		if !ok || n < 0 {
			return nil, l.failShape(want)
		}
		counts[i] = int(n)
	}
	return counts, nil
}

// checkCount compares the rows of a section with the count in its first line.
func (l *lines) checkCount(line, announced, found int, what string) error {
	switch {
	case l.err != nil || found == announced:
		return l.err
	case found < announced:
		return l.failAt(line, "the file may be cut off", "this line announces %d %s, but only %d follow", announced, what, found)
	}
	return l.failAt(line, "", "this line announces %d %s, but %d follow", announced, what, found)
}
