package scratch

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"unsafe"

	"golang.org/x/sys/windows"
)

// createNameless makes a file that the system deletes with its last handle.
func createNameless(dir string) (*os.File, error) {
	path := filepath.Join(dir, "flyfast-"+rand.Text())
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}

// A view is a mapping.
type view struct{ bytes []byte }

// mapFile maps at least size bytes. The file grows to the size of the mapping.
func mapFile(file *os.File, size int) (view, error) {
	size = (size + size/4 + Block) / Block * Block
	mapping, err := windows.CreateFileMapping(windows.Handle(file.Fd()), nil, windows.PAGE_READWRITE, uint32(uint64(size)>>32), uint32(size), nil)
	if err != nil {
		return view{}, err
	}
	defer windows.CloseHandle(mapping)
	address, err := windows.MapViewOfFile(mapping, windows.FILE_MAP_READ, 0, 0, uintptr(size))
	if err != nil {
		return view{}, err
	}
	return view{bytes: unsafe.Slice((*byte)(unsafe.Add(nil, address)), size)}, nil
}

func (v view) address() uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(v.bytes))) }

func (v view) unmap() {
	if v.bytes != nil {
		_ = windows.UnmapViewOfFile(v.address())
	}
}

// release relies on unlocking, which takes pages that were not locked out of the working set.
func (v view) release() { _ = windows.VirtualUnlock(v.address(), uintptr(len(v.bytes))) }

// prefetch is left to the system.
func prefetch([]byte) {}
