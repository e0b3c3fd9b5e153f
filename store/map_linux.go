//go:build !race

package store

import (
	"golang.org/x/sys/unix"

	"github.com/flyfast-mc/flyfast/internal/rlimit"
)

// canRemap says that a mapping can grow without being copied.
const canRemap = true

func mapZeroed(size int) ([]byte, error) {
	if !rlimit.Allows(size) {
		return nil, unix.ENOMEM
	}
	return advised(unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE|unix.MAP_NORESERVE))
}

func remap(old []byte, size int) ([]byte, error) {
	if !rlimit.Allows(size - len(old)) {
		return nil, unix.ENOMEM
	}
	return advised(unix.Mremap(old, size, unix.MREMAP_MAYMOVE))
}

func advised(raw []byte, err error) ([]byte, error) {
	if len(raw) >= hugePage {
		_ = unix.Madvise(raw, unix.MADV_HUGEPAGE) // only a hint
	}
	return raw, err
}

func unmap(raw []byte) { _ = unix.Munmap(raw) }
