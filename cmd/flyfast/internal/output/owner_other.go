//go:build !unix

package output

import (
	"io/fs"
	"os"
)

func isShared(fs.FileInfo) bool { return false }

// inherit leaves a draft with the permissions of its folder.
func inherit(*os.File, fs.FileInfo) error { return nil }
