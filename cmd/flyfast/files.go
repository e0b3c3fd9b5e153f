package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
)

// files are where a run writes.
type files struct {
	// primary is standard output, or nil if an export has taken that.
	primary io.Writer
	// byFlag has a writer for each output flag that was given.
	byFlag map[string]io.Writer
	open   []*output.File
	claims []claim
}

// A claim is a file that is in use, and what for.
type claim struct {
	info fs.FileInfo
	use  string
}

// openAll refuses an output that cannot be written, or that is an input or another output.
func (f *files) openAll(c *config, stdout io.Writer) error {
	f.primary, f.byFlag = stdout, map[string]io.Writer{}
	for _, path := range slices.Concat(c.args, c.from) {
		f.protect(path)
	}
	if info, err := os.Stdout.Stat(); err == nil {
		f.claims = append(f.claims, claim{info, "where standard output goes"})
	}
	for _, o := range c.options() {
		switch path := c.outputs[o.name]; path {
		case "":
		case "-", "stdout": // the second is PRISM's spelling
			if c.json || f.primary == nil {
				return exit.Usagef("-%s %s: standard output is taken; name a file", o.name, path)
			}
			f.byFlag[o.name], f.primary = stdout, nil
		default:
			file, err := f.create(o.name, path)
			if err != nil {
				return err
			}
			f.byFlag[o.name], f.open = file, append(f.open, file)
		}
	}
	if c.profile == "" {
		return nil
	}
	file, err := f.create("profile", profileKinds[c.profile].file)
	if err != nil {
		return err
	}
	return file.Close() // package profile opens its own
}

// protect keeps an input from being overwritten.
func (f *files) protect(path string) {
	info, err := os.Stat(path)
	if path == "-" {
		info, err = os.Stdin.Stat()
	}
	if err == nil {
		f.claims = append(f.claims, claim{info, "an input, and flyfast never overwrites one"})
	}
}

// create opens a file that nothing else uses.
func (f *files) create(flag, path string) (*output.File, error) {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		if i := slices.IndexFunc(f.claims, func(c claim) bool { return os.SameFile(c.info, info) }); i >= 0 {
			return nil, exit.Usagef("-%s: %s is %s", flag, path, f.claims[i].use)
		}
	}
	file, err := output.Open(path)
	if err != nil {
		return nil, fmt.Errorf("-%s: cannot write %s: %w", flag, path, output.Cause(err))
	}
	f.claims = append(f.claims, claim{file.Info(), "already written by -" + flag})
	return file, nil
}

func (f *files) close() error {
	var err error
	for _, file := range f.open {
		err = errors.Join(err, file.Close())
	}
	return err
}
