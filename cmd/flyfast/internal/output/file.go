// Package output opens a result file before the computing starts, and leaves
// what was there alone until there is something to put in its place.
package output

import (
	"errors"
	"io/fs"
	"os"
)

// A File is open for writing, and is emptied at the first write.
type File struct {
	file             *os.File
	info             fs.FileInfo
	created, written bool
}

// Open makes sure that path can be written.
func Open(path string) (*File, error) {
	_, err := os.Lstat(path)
	f := &File{created: errors.Is(err, fs.ErrNotExist)}
	if f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
		return nil, err
	}
	if f.info, err = f.file.Stat(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Info describes the file as it was opened.
func (f *File) Info() fs.FileInfo { return f.info }

// Write is not buffered.
func (f *File) Write(p []byte) (int, error) {
	if !f.written && f.info.Mode().IsRegular() {
		if err := f.file.Truncate(0); err != nil {
			return 0, err
		}
	}
	f.written = true
	return f.file.Write(p)
}

// Close removes a file that Open made and nothing was written to.
func (f *File) Close() error {
	err := f.file.Close()
	if f.created && !f.written {
		return os.Remove(f.file.Name())
	}
	return err
}

// Cause strips the name of the system call from an error.
func Cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
