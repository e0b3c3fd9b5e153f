package explicit

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/ulikunitz/xz"

	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/text"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/umb"
)

// Import reads the files that a name such as "m.all" or "m.umb" stands for.
// A fault in a text file is a [*lang.Error] that names its line. Close the model.
func Import(ctx context.Context, name string, options Options) (*Model, error) {
	parsed, err := ParseName(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return Read(ctx, parsed.Find(), func(f File) (io.ReadCloser, error) { return os.Open(f.Path) }, options)
}

// Read is Import for files that open supplies, the transitions first. Their
// content tells UMB from text, and whether they are packed by gzip, xz or bzip2.
func Read(ctx context.Context, files []File, open func(File) (io.ReadCloser, error), options Options) (*Model, error) {
	if len(files) == 0 {
		return nil, errors.New("explicit: there is no file to read")
	}
	r := reader{text: text.Reader{Model: &sparse.Model{Budget: options.newBudget()}, Kind: options.Kind}, several: len(files) > 1}
	var err error
	for i := 0; i < len(files) && err == nil; i++ {
		var file io.ReadCloser
		if file, err = open(files[i]); err == nil {
			err = cmp.Or(r.read(ctx, files[i], file), file.Close())
		}
	}
	if err == nil && !r.binary {
		err = r.text.Finish()
	}
	if err != nil {
		r.text.Model.Free()
		return nil, err
	}
	rename(r.text.Model)
	return newModel(r.text.Model), nil
}

// rename gives labels and rewards names that properties can spell.
func rename(table *sparse.Model) {
	var labels, rewards []*string
	for _, label := range table.Labels {
		labels = append(labels, &label.Name)
	}
	for _, reward := range table.Rewards {
		rewards = append(rewards, &reward.Name)
	}
	for _, group := range [][]*string{labels, rewards} {
		names := make([]string, len(group))
		for i, name := range group {
			names[i] = *name
		}
		for i, identifier := range sparse.Identifiers(names) {
			if identifier != names[i] {
				table.Warn("%q is called %q in properties", names[i], identifier)
			}
			*group[i] = identifier
		}
	}
}

// A reader fills one model, from text files or from one UMB file.
type reader struct {
	text            text.Reader
	several, binary bool
}

func (r *reader) read(ctx context.Context, f File, packed io.Reader) error {
	content, err := unpack(packed)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	head, err := content.Peek(512)
	r.binary = umb.Recognize(head)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
	case r.binary && r.several:
		err = errors.New("a UMB file holds a whole model, so name it alone")
	case r.binary:
		err = umb.Read(ctx, content, r.text.Model, r.text.Kind)
	case f.Format == UMB:
		err = errors.New("this is no UMB file, which would be a tar archive")
	case f.Format == Combined:
		return r.text.Read(ctx, f.Path, content, text.Transitions, 0)
	default:
		return r.text.Read(ctx, f.Path, content, text.Part(f.Format), f.Reward)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	return nil
}

func unpack(file io.Reader) (*bufio.Reader, error) {
	const bufferSize = 64 << 10
	buffered := bufio.NewReaderSize(file, bufferSize)
	head, err := buffered.Peek(6)
	var unpacked io.Reader
	switch {
	case err != nil && !errors.Is(err, io.EOF):
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		unpacked, err = gzip.NewReader(buffered)
	case bytes.HasPrefix(head, []byte("\xfd7zXZ\x00")):
		unpacked, err = xz.NewReader(buffered)
	case bytes.HasPrefix(head, []byte("BZh")):
		unpacked, err = bzip2.NewReader(buffered), nil
	default:
		return buffered, nil
	}
	if err != nil {
		return nil, err
	}
	return bufio.NewReaderSize(unpacked, bufferSize), nil
}
