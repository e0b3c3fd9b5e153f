// Notices prints the licences of all that is linked into the command, which
// have to travel with the binary. Run it in the module:
//
//	go run ./scripts/notices GOOS/GOARCH
package main

import (
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

const command = "github.com/flyfast-mc/flyfast/cmd/flyfast"

// freeType lets its users choose between two licences. The one that we take asks for this credit.
const (
	freeType       = "github.com/golang/freetype"
	freeTypeCredit = "Portions of this software are copyright © The FreeType Project (www.freetype.org). All rights reserved.\n" +
		"They are used under the FreeType License.\n"
)

var noticeName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)`)

func main() {
	if len(os.Args) != 2 || !strings.Contains(os.Args[1], "/") {
		fmt.Fprintln(os.Stderr, "usage: notices GOOS/GOARCH")
		os.Exit(2)
	}
	if err := write(os.Stdout, os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "notices:", err)
		os.Exit(1)
	}
}

func write(w io.Writer, target string) error {
	files, err := noticeFiles(target)
	if err != nil {
		return err
	}
	var b strings.Builder
	b.WriteString("FlyFast contains the Go standard library and the modules below.\n")
	if files[freeType+"/LICENSE"] != "" {
		b.WriteString("\n" + freeTypeCredit)
		files[freeType+"/licenses/ftl.txt"] = filepath.Join(filepath.Dir(files[freeType+"/LICENSE"]), "licenses", "ftl.txt")
	}
	for _, title := range slices.Sorted(maps.Keys(files)) {
		text, err := os.ReadFile(files[title])
		if err != nil {
			return err
		}
		fmt.Fprintf(&b, "\n==== %s\n\n%s", title, text)
	}
	_, err = io.WriteString(w, b.String())
	return err
}

// noticeFiles maps a title to the path of each notice. A package may have its
// own beside its module's, so every folder between the two counts.
func noticeFiles(target string) (map[string]string, error) {
	root, err := goOutput(target, "env", "GOROOT")
	if err != nil {
		return nil, err
	}
	packages, err := goOutput(target, "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}\t{{.Dir}}\t{{$.Dir}}{{end}}{{end}}", command)
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for line := range strings.Lines(packages + "\nGo\t" + root + "\t" + root) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if len(fields) != 3 {
			continue
		}
		module, moduleFolder, found := fields[0], fields[1], false
		for folder := fields[2]; len(folder) >= len(moduleFolder); folder = filepath.Dir(folder) {
			entries, err := os.ReadDir(folder)
			if err != nil {
				return nil, err
			}
			for _, entry := range entries {
				if !entry.IsDir() && noticeName.MatchString(entry.Name()) {
					path := filepath.Join(folder, entry.Name())
					files[module+filepath.ToSlash(path[len(moduleFolder):])], found = path, true
				}
			}
		}
		// Some systems package Go without its licence file. That of golang.org/x/sys has the same text.
		if !found && module != "Go" {
			return nil, fmt.Errorf("%s has no licence file", module)
		}
	}
	return files, nil
}

func goOutput(target string, args ...string) (string, error) {
	system, architecture, _ := strings.Cut(target, "/")
	c := exec.Command("go", args...)
	c.Env, c.Stderr = append(os.Environ(), "GOOS="+system, "GOARCH="+architecture, "CGO_ENABLED=0"), os.Stderr
	output, err := c.Output()
	return strings.TrimSpace(string(output)), err
}
