package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A target is where a path leads.
type target struct {
	// path has no symbolic links, so a file that is renamed to it leaves them intact.
	path string
	// info is nil if nothing is there yet.
	info fs.FileInfo
	// inPlace says that the file has other names or users, which renaming would cut off.
	inPlace bool
}

func locate(path string) target {
	const mostLinks = 40
	t := target{path: path}
	if info, err := os.Stat(path); err == nil {
		t.info, t.inPlace = info, isShared(info)
	}
	for range mostLinks {
		folder, name := filepath.Split(t.path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if err != nil || name == "" {
			break // opening it will say why
		}
		t.path = filepath.Join(folder, name)
		if folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/") {
			t.inPlace = true // another process holds it open
			break
		}
		link, err := os.Readlink(t.path)
		if err != nil {
			break
		}
		t.path = link
		if !filepath.IsAbs(link) {
			t.path = folder + string(filepath.Separator) + link // Join would drop a ".." after another link
		}
	}
	return t
}

// Same reports whether two paths lead to one regular file, which need not exist yet.
func Same(a, b string) bool {
	x, y := locate(a), locate(b)
	if x.info != nil || y.info != nil {
		return x.isRegular() && os.SameFile(x.info, y.info)
	}
	first, _ := filepath.Abs(x.path) // without a working directory, Open fails
	second, _ := filepath.Abs(y.path)
	return first == second
}

func (t *target) isRegular() bool { return t.info == nil || t.info.Mode().IsRegular() }

// newDraft creates a file beside the target, or else among the temporary files.
func (t *target) newDraft() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if t.info != nil {
		mode = t.info.Mode().Perm()
	}
	name := fmt.Sprintf("%s.%x.part", t.path, time.Now().UnixNano()%(1<<32))
	draft, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		t.inPlace = true
		return os.CreateTemp("", "flyfast-*.part")
	}
	if t.info != nil && inherit(draft, t.info) != nil {
		t.inPlace = true
	}
	return draft, nil
}

// place turns the draft into the target, and returns that, open at its end.
// The draft is gone afterwards, whatever happens.
func (t *target) place(draft *os.File) (*os.File, error) {
	var err error
	if t.info != nil {
		err = draft.Sync() // some file systems admit only now that they are full
	}
	// Windows cannot rename an open file.
	if err := cmp.Or(err, draft.Close()); err != nil {
		return nil, errors.Join(err, os.Remove(draft.Name()))
	}
	// A file that is mounted by itself, as in a container, cannot be renamed over.
	if t.inPlace || os.Rename(draft.Name(), t.path) != nil {
		if err := errors.Join(copyFile(t.path, draft.Name()), os.Remove(draft.Name())); err != nil {
			return nil, err
		}
	}
	file, err := os.OpenFile(t.path, os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	if _, err := file.Seek(0, io.SeekEnd); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func copyFile(to, from string) error {
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	file, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, source)
	return errors.Join(err, file.Close())
}

func discard(draft *os.File) error {
	_ = draft.Close() // its content is not wanted
	return os.Remove(draft.Name())
}
