package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
)

func TestVersionNamesTheCommit(t *testing.T) {
	version := flyfast(t, "-version").finish(exit.Done).out.String()
	_, commit, _ := strings.Cut(version, "commit ")
	if info, err := os.Stat(filepath.Join(root, ".git")); err != nil || !info.IsDir() {
		t.Skipf("not built in a clone: %s", version)
	}
	if output, err := exec.Command("git", "-C", root, "cat-file", "-t", strings.TrimSuffix(strings.Fields(commit)[0], ",")).Output(); string(output) != "commit\n" {
		t.Errorf("%s names no commit: %v", version, err)
	}
}

func TestAnotherModuleImportsFlyFast(t *testing.T) {
	t.Parallel()
	const module = "github.com/flyfast-mc/flyfast"
	folder := workspace(t)
	for _, path := range []string{filepath.Join(root, "go.mod"), filepath.Join(root, "go.sum"), "testdata/importer/main.go"} {
		text, err := os.ReadFile(path)
		if filepath.Base(path) == "go.mod" {
			// With FlyFast's own requirements, the build needs no network.
			text = fmt.Appendf(nil, "%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", strings.Replace(string(text), module, "example.org/importer", 1), module, root)
		}
		if err := errors.Join(err, os.WriteFile(filepath.Join(folder, filepath.Base(path)), text, 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	if got, want := newProcess(t, folder, "go", "run", ".").finish(exit.Done).out.String(), "done 0.6875\ndone 0.3000\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
