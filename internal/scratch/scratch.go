// Package scratch makes files that are gone when the process ends, however it
// ends, and maps them for reading.
//
// A file is written with system calls alone. So a full disk is an error that
// the caller sees, and never a fault in a mapped page.
package scratch

import (
	"errors"
	"io/fs"
	"os"
)

// Block is the most bytes that become resident when one mapped byte is read:
// the system maps the aligned block around it, and caches a file in pieces no
// larger than those that it was written in.
const Block = 64 << 10

// A File has no name. Its methods are for one goroutine at a time, but for Release and Prefetch.
type File struct {
	file *os.File
	view view
}

// Create returns an empty file in dir.
func Create(dir string) (*File, error) {
	file, err := createNameless(dir)
	if err != nil {
		return nil, cause(err)
	}
	return &File{file: file}, nil
}

// Check returns an error unless files can be made in dir.
func Check(dir string) error {
	f, err := Create(dir)
	if err == nil {
		f.Close()
	}
	return err
}

// Bytes returns the mapping, which may be longer than what has been written.
// It is good until the next Write.
func (f *File) Bytes() []byte { return f.view.bytes }

// Write stores data from offset on, and makes the mapping cover it.
func (f *File) Write(offset int, data []byte) error {
	for len(data) > 0 {
		n := min(len(data), Block-offset%Block)
		if _, err := f.file.WriteAt(data[:n], int64(offset)); err != nil {
			return cause(err)
		}
		offset, data = offset+n, data[n:]
	}
	if offset <= len(f.view.bytes) {
		return nil
	}
	larger, err := mapFile(f.file, offset)
	if err != nil {
		return err
	}
	f.view.unmap()
	f.view = larger
	return nil
}

// Release takes the file's pages out of the process's resident memory. They come
// back when they are read, so it is safe while others read.
func (f *File) Release() { f.view.release() }

// Prefetch starts to load a range from the disk, without making it resident.
func (f *File) Prefetch(from, to int) {
	from, to = max(from, 0)/Block*Block, min(to, len(f.view.bytes))
	if from < to {
		prefetch(f.view.bytes[from:to])
	}
}

// Close gives the disk's space back. The file may be nil.
func (f *File) Close() {
	if f != nil {
		f.view.unmap()
		_ = f.file.Close() // nothing in it is needed any more
	}
}

// cause leaves out the path, which names no file that the user could look at.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
