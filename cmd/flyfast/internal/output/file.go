// Package output writes result files so that a failed run costs no earlier
// result, and leaves no broken file.
package output

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
)

// A Writer is an output that is written in whole parts, such as rows or pictures.
type Writer interface {
	io.Writer
	// Keep ends a part. If failure is nil, all that was written so far stays.
	// Otherwise the part is dropped where that is possible, and failure is returned.
	Keep(failure error) error
}

// Stream returns a Writer to something that can take nothing back, such as a pipe.
func Stream(w io.Writer) Writer { return stream{w} }

type stream struct{ io.Writer }

func (stream) Keep(failure error) error { return failure }

// A File is written beside its path, and takes the place of what is there when
// its first part is kept. A pipe or a device is written directly.
type File struct {
	path   string // as the user gave it
	target target
	// file is nil until the first write. It is the draft, until that has been placed.
	file   *os.File
	placed bool
	// written and kept count bytes.
	written, kept int64
}

// Open makes sure that path can be written, and changes nothing there.
func Open(path string) (*File, error) {
	f := &File{path: path, target: locate(path)}
	if f.target.info == nil {
		probe, err := os.OpenFile(f.target.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return nil, err
		}
		return f, errors.Join(probe.Close(), os.Remove(probe.Name()))
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	if f.target.info.Mode().IsRegular() {
		return f, file.Close()
	}
	f.file, f.placed = file, true
	return f, nil
}

// Replaces reports whether there is an earlier file with something in it.
func (f *File) Replaces() bool { return !f.placed && f.target.info != nil && f.target.info.Size() > 0 }

// Write is not buffered.
func (f *File) Write(p []byte) (n int, err error) {
	if f.file == nil {
		if f.file, err = f.target.newDraft(); err != nil {
			return 0, f.explain(err)
		}
	}
	n, err = f.file.Write(p)
	f.written += int64(n)
	return n, f.explain(err)
}

// Keep is as for Writer. With nothing written, it leaves an earlier file alone.
func (f *File) Keep(failure error) error {
	if failure != nil {
		return errors.Join(failure, f.dropPart())
	}
	if !f.placed && f.written > 0 {
		file, err := f.target.place(f.file)
		if err != nil {
			f.file, f.written = nil, 0
			return f.explain(err)
		}
		f.file, f.placed = file, true
	}
	f.kept = f.written
	return nil
}

func (f *File) dropPart() error {
	if f.written == f.kept || !f.target.isRegular() {
		return nil
	}
	f.written = f.kept
	_, err := f.file.Seek(f.kept, io.SeekStart)
	return f.explain(cmp.Or(err, f.file.Truncate(f.kept)))
}

// Close drops what was not kept.
func (f *File) Close() error {
	switch {
	case f.file == nil:
		return nil
	case !f.placed:
		return discard(f.file)
	}
	return errors.Join(f.dropPart(), f.explain(f.file.Close()))
}

// explain names the user's file in an error, and not the draft.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: "write", Path: f.path, Err: Cause(err)}
}

// Cause strips the name of the system call from an error.
func Cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
