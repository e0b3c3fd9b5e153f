package load

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/budget"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/internal/builtin"
	"github.com/flyfast-mc/flyfast/lang"
)

const standardInput = "<stdin>"

// IsBuiltin lets a file win over a built-in of the same name.
func IsBuiltin(path string) bool {
	_, found := builtin.Find(path)
	return found && !Exists(path)
}

// Exists reports whether there is a file or a directory at path.
func Exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// readSource reads a text of a size that the budget allows.
func readSource(name string, file io.Reader, b *budget.Budget) (*lang.Source, error) {
	const copies = 5 // that reading and decoding hold at once, at most
	room := b.Loading() / copies
	data, err := io.ReadAll(io.LimitReader(file, min(room, lang.MaxSourceSize)+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot read %s: %w", name, output.Cause(err))
	case room < lang.MaxSourceSize && int64(len(data)) > room:
		return nil, fmt.Errorf("%s is too large: %s allows a file of %s; raise %s", name, b, report.Size(room), b.Setting())
	}
	return lang.NewSource(name, data)
}

// Open opens a file, or standard input for "-", and returns what messages call it.
func Open(path string) (name string, file io.ReadCloser, err error) {
	if path == "-" {
		return standardInput, io.NopCloser(os.Stdin), nil
	}
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return "", nil, fmt.Errorf("%s is a directory; name a file in it%s", path, exampleIn(path))
	}
	file, err = os.Open(path)
	if errors.Is(err, fs.ErrNotExist) && strings.Contains(filepath.Base(path), ":") {
		var families []string
		for _, f := range builtin.Families() {
			families = append(families, f.Name+":N")
		}
		return "", nil, fmt.Errorf("%s is neither a file nor a built-in model; those are %s", path, strings.Join(families, ", "))
	}
	if err != nil {
		return "", nil, fmt.Errorf("cannot read %s: %w", path, output.Cause(err))
	}
	return path, file, nil
}

// exampleIn names a model in a directory, to end a message with.
func exampleIn(directory string) string {
	entries, _ := os.ReadDir(directory)
	for _, entry := range entries {
		switch strings.ToLower(filepath.Ext(entry.Name())) {
		case ".pm", ".prism", ".pop":
			return ", such as " + filepath.Join(directory, entry.Name())
		}
	}
	return ""
}
