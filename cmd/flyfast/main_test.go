package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
)

// root is the repository, and binary the command as `go install` builds it.
var root, binary string

func TestMain(m *testing.M) {
	if err := testWithBinary(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func testWithBinary(m *testing.M) error {
	folder, err := os.MkdirTemp("", "flyfast")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if root, err = filepath.Abs("../.."); err != nil {
		return err
	}
	install := exec.Command("go", "install", "-buildvcs=auto", ".")
	install.Env = append(os.Environ(), "GOBIN="+folder)
	if output, err := install.CombinedOutput(); err != nil {
		return fmt.Errorf("go install: %w\n%s", err, output)
	}
	if binary, err = exec.LookPath(filepath.Join(folder, "flyfast")); err != nil {
		return err
	}
	if m.Run() != 0 {
		return errors.New("tests failed")
	}
	return nil
}

// workspace returns a new folder with a copy of the examples and of testdata/models.
func workspace(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	for _, source := range []string{filepath.Join(root, "examples"), filepath.Join("testdata", "models")} {
		if err := os.CopyFS(folder, os.DirFS(source)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// A process is one run of a program.
type process struct {
	*exec.Cmd
	t        *testing.T
	out, err bytes.Buffer
}

func newProcess(t *testing.T, folder, program string, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(t.Context(), program, args...), t: t}
	p.Dir, p.Stdout, p.Stderr = folder, &p.out, &p.err
	return p
}

func flyfast(t *testing.T, args ...string) *process {
	return newProcess(t, workspace(t), binary, args...)
}

// finish runs the process, or waits for it, and checks its exit status.
func (p *process) finish(want exit.Status) *process {
	p.t.Helper()
	wait := p.Run
	if p.Process != nil {
		wait = p.Wait
	}
	if err := wait(); p.ProcessState == nil || p.ProcessState.ExitCode() != int(want) {
		p.t.Fatalf("%v: %v, want exit status %d\n%s%s", p.Args, err, want, &p.out, &p.err)
	}
	return p
}

func (p *process) records() (records []report.Record) {
	p.t.Helper()
	for line := range strings.Lines(p.out.String()) {
		var r report.Record
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			p.t.Fatalf("%s: %v", line, err)
		}
		records = append(records, r)
	}
	return records
}

// encloses checks that a record's bounds hold x, and say something.
func encloses(t *testing.T, r report.Record, x float64) {
	t.Helper()
	if b, ok := r.Bounds(); !ok || b.Lower > x*(1+1e-9) || b.Upper < x*(1-1e-9) || b.Upper-b.Lower >= 1 {
		t.Errorf("%s has the bounds %v, want some around %v", r.Subject(), b, x)
	}
}
