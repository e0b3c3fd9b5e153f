package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
)

// files are where a run writes.
type files struct {
	// primary is standard output, or nil if an export has taken that.
	primary io.Writer
	// byFlag has a writer for each output flag that was given.
	byFlag map[string]output.Writer
	open   []*output.File
	claims []claim
}

// A claim is a file that is in use, and what for.
type claim struct {
	// An output, which may not exist yet, has a path, and any other file an info.
	path string
	info fs.FileInfo
	use  string
}

func (c claim) covers(path string) bool {
	if c.info == nil {
		return output.Same(c.path, path)
	}
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && os.SameFile(c.info, info)
}

// openAll refuses an output that cannot be written, or that is an input or another output.
func (f *files) openAll(c *config, stdout io.Writer) error {
	f.primary, f.byFlag = stdout, map[string]output.Writer{}
	for _, path := range slices.Concat(c.args, c.from) {
		f.protect(path)
	}
	if len(c.args) > 0 {
		for _, file := range load.ExplicitFiles(c.args[0], c.loading) {
			f.protect(file.Path)
		}
	}
	if info, err := os.Stdout.Stat(); err == nil {
		f.claims = append(f.claims, claim{info: info, use: "where standard output goes"})
	}
	for _, o := range c.options() {
		switch path := c.outputs[o.name]; {
		case path == "":
		case isStandardOutput(path):
			if c.json || f.primary == nil {
				return exit.Usagef("-%s %s: standard output is taken; name a file", o.name, path)
			}
			f.byFlag[o.name], f.primary = output.Stream(stdout), nil
		default:
			file, err := f.create(o.name, path)
			if err != nil {
				return err
			}
			f.byFlag[o.name] = file
		}
	}
	if c.profile == "" {
		return nil
	}
	file, err := f.create("profile", profileKinds[c.profile].file)
	f.byFlag["profile"] = file
	return err
}

// isStandardOutput also knows PRISM's spelling.
func isStandardOutput(path string) bool { return path == "-" || path == "stdout" }

// protect keeps an input from being overwritten.
func (f *files) protect(path string) {
	info, err := os.Stat(path)
	if path == "-" {
		info, err = os.Stdin.Stat()
	}
	if err == nil {
		f.claims = append(f.claims, claim{info: info, use: "an input, and flyfast never overwrites one"})
	}
}

// create opens a file that nothing else uses.
func (f *files) create(flag, path string) (*output.File, error) {
	for _, c := range f.claims {
		if c.covers(path) {
			return nil, exit.Usagef("-%s: %s is %s", flag, path, c.use)
		}
	}
	file, err := output.Open(path)
	if err != nil {
		return nil, fmt.Errorf("-%s: cannot write %s: %w", flag, path, output.Cause(err))
	}
	f.claims = append(f.claims, claim{path: path, use: "already written by -" + flag})
	f.open = append(f.open, file)
	return file, nil
}

func (f *files) close() error {
	var err error
	for _, file := range f.open {
		err = errors.Join(err, file.Close())
	}
	return err
}
