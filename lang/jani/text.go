package jani

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

// MaxSize is the most bytes that a file may have, once it is unpacked.
const MaxSize = 512 << 20

const gzipMark = "\x1f\x8b"

// Recognize reports whether a file that starts with head, some thousand bytes, is meant as JANI.
func Recognize(head []byte) bool {
	if unpacked, err := gzip.NewReader(bytes.NewReader(head)); err == nil {
		head, _ = io.ReadAll(io.LimitReader(unpacked, int64(len(head))+64)) // the stream is cut off, but its start will do
	}
	source, err := lang.NewSource("", head)
	return err == nil && strings.HasPrefix(strings.TrimSpace(source.Text), "{") && !strings.Contains(source.Text, `{\rtf`)
}

// readText returns the unpacked text. memory is what loading may hold, or 0.
func readText(name string, file io.Reader, memory int64) string {
	whole := lang.Position{Source: &lang.Source{Name: name}, Offset: -1}
	buffered := bufio.NewReader(file)
	file = buffered
	if mark, _ := buffered.Peek(len(gzipMark)); string(mark) == gzipMark {
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			syntax.Fail(whole, "cannot unpack the file: %v", err)
		}
		file = unpacked
	}
	const copies = 4 // that reading and decoding hold at once, at most
	room := int64(MaxSize)
	if memory > 0 {
		room = min(room, memory/copies)
	}
	pieces, size := readPieces(whole, file, room)
	switch {
	case size > MaxSize:
		syntax.Fail(whole, "the file is larger than the limit of %d MiB", MaxSize>>20)
	case size > room:
		syntax.FailHint(whole, "allow more memory with -mem", "the file is larger than the %d MiB that the memory for loading allows", room>>20)
	case size > lang.MaxSourceSize: // no editor has saved this
		return strings.TrimPrefix(strings.Join(pieces, ""), "\uFEFF")
	}
	source, err := lang.NewSource(name, []byte(strings.Join(pieces, "")))
	if mistake := (*lang.Error)(nil); errors.As(err, &mistake) {
		syntax.Raise(mistake)
	}
	return source.Text
}

// readPieces stops once it has more than room bytes. Unlike a growing buffer, it holds each only once.
func readPieces(whole lang.Position, file io.Reader, room int64) (pieces []string, size int64) {
	buffer := make([]byte, 64<<10)
	for size <= room {
		n, err := file.Read(buffer)
		pieces, size = append(pieces, string(buffer[:n])), size+int64(n)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			syntax.FailHint(whole, "check that the file is complete", "cannot read the file: %v", err)
		}
	}
	return pieces, size
}
