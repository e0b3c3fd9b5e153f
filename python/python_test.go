// Package python has no Go code. Its test runs those of the Python package.
package python

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

func TestPythonPackage(t *testing.T) {
	python := findPython(t)
	binary := filepath.Join(t.TempDir(), "flyfast")
	if runtime.GOOS == "windows" {
		binary += ".exe"
	}
	if output, err := exec.Command("go", "build", "-o", binary, "../cmd/flyfast").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	// Go repeats a cached verdict unless the test itself has opened a file that changed.
	sources, _ := filepath.Glob("*/*.py")
	for _, path := range append(sources, "../docs/python.md") {
		if _, err := os.ReadFile(path); err != nil {
			t.Fatal(err)
		}
	}
	here, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	tests := exec.Command(python, "-B", "-m", "unittest", "discover", "-v", "-s", "tests")
	tests.Env = append(os.Environ(), "FLYFAST_BINARY="+binary, "PYTHONPATH="+here)
	output, err := tests.CombinedOutput()
	t.Logf("%s", output)
	if err != nil {
		t.Error(err)
	}
}

func findPython(t *testing.T) string {
	for _, name := range []string{"python3", "python"} {
		if exec.Command(name, "-c", "import sys; sys.exit(sys.version_info < (3, 10))").Run() == nil {
			return name
		}
	}
	t.Skip("there is no Python 3.10 or later")
	return ""
}
