//go:build unix

package scratch

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// createUnlinked makes a file and removes its name at once.
func createUnlinked(dir string) (*os.File, error) {
	file, err := os.CreateTemp(dir, "flyfast-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		_ = file.Close()
		return nil, err
	}
	return file, nil
}

// A view is a mapping that starts at a multiple of Block, inside a reserved range.
type view struct{ bytes, reserved []byte }

// mapFile maps at least size bytes, and leaves the file room to grow.
func mapFile(file *os.File, size int) (view, error) {
	size = (size + size/4 + Block) / Block * Block
	reserved, err := unix.Mmap(-1, 0, size+Block, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return view{}, err
	}
	skip := -uintptr(unsafe.Pointer(&reserved[0])) % Block
	v := view{bytes: reserved[skip:][:size], reserved: reserved}
	if _, err := unix.MmapPtr(int(file.Fd()), 0, unsafe.Pointer(&v.bytes[0]), uintptr(size), unix.PROT_READ, unix.MAP_SHARED|unix.MAP_FIXED); err != nil {
		v.unmap()
		return view{}, err
	}
	// The system's own read-ahead would bring in pieces larger than a Block.
	_ = unix.Madvise(v.bytes, unix.MADV_RANDOM)
	return v, nil
}

func (v view) unmap() {
	if v.reserved != nil {
		_ = unix.Munmap(v.reserved)
	}
}

func (v view) release() { _ = unix.Madvise(v.bytes, unix.MADV_DONTNEED) }

func prefetch(bytes []byte) { _ = unix.Madvise(bytes, unix.MADV_WILLNEED) }
