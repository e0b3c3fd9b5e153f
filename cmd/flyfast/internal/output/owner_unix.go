//go:build unix

package output

import (
	"io/fs"
	"os"
	"syscall"
)

// isShared reports whether a file has hard links.
func isShared(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && stat.Nlink != 1
}

// inherit gives a draft the owner and the permissions of the file that it is to replace.
func inherit(draft *os.File, earlier fs.FileInfo) error {
	if stat, ok := earlier.Sys().(*syscall.Stat_t); ok {
		if err := draft.Chown(int(stat.Uid), int(stat.Gid)); err != nil {
			return err
		}
	}
	return draft.Chmod(earlier.Mode().Perm())
}
