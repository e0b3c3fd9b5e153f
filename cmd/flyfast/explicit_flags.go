package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/lang/explicit"
)

// explicitFlags say which explicit files to read and write, and whether to build the model.
type explicitFlags struct {
	build   bool
	imports []string
	// parts are files to read beside those of imports.
	parts   []explicit.File
	exports []modelExport
}

// A modelExport lists the files of one flag, given the number of reward structures.
type modelExport struct {
	flag  string
	files func(rewards int) []explicit.File
}

func (f *explicitFlags) flags() []option {
	const buildless = "from trajectory sim simpath"
	options := []option{
		{name: "build", help: "explore everything, and count states and transitions",
			excludes: buildless, set: toggle(&f.build)},
		{name: "exportmodel", value: "FILE", help: "also write it: m.tra,sta,lab or m.all or m.umb",
			excludes: buildless, set: f.addExport},
		{name: "importmodel", value: "FILE", help: "read such files in place of MODEL",
			aliases: "importtrans", excludes: "from source", set: appendTo(&f.imports)},
	}
	// PRISM also has a flag for each file. Here -exportstates means something else.
	for _, part := range []struct {
		name   string
		format explicit.Format
	}{
		{"trans", explicit.Transitions}, {"states", explicit.States}, {"labels", explicit.Labels},
		{"staterewards", explicit.StateRewards}, {"transrewards", explicit.TransitionRewards},
	} {
		if part.format != explicit.Transitions {
			options = append(options, option{name: "import" + part.name, value: "FILE", excludes: "from source", set: f.importPart(part.format)})
		}
		if flag := "export" + part.name; part.format != explicit.States {
			options = append(options, option{name: flag, value: "FILE", excludes: buildless, set: f.exportPart(flag, part.format)})
		}
	}
	return options
}

func (f *explicitFlags) builds() bool { return f.build || len(f.exports) > 0 }

func (f *explicitFlags) addExport(text string) error {
	if isStandardOutput(text) {
		return f.exportPart("exportmodel", explicit.Combined)(text)
	}
	name, err := explicit.ParseName(text)
	f.exports = append(f.exports, modelExport{flag: "exportmodel", files: name.Files})
	return err
}

func (f *explicitFlags) importPart(format explicit.Format) func(string) error {
	return func(path string) error {
		file := explicit.File{Path: path, Format: format}
		for _, earlier := range f.parts {
			if earlier.Format == format {
				file.Reward++
			}
		}
		f.parts = append(f.parts, file)
		return nil
	}
}

func (f *explicitFlags) exportPart(flag string, format explicit.Format) func(string) error {
	return func(path string) error {
		extension := filepath.Ext(path)
		name, err := explicit.ParseName(strings.TrimSuffix(path, extension) + "." + string(format))
		files := func(rewards int) []explicit.File {
			files := name.Files(rewards)
			for i, file := range files {
				files[i].Path = strings.TrimSuffix(file.Path, "."+string(format)) + extension
				if isStandardOutput(path) {
					files[i].Path = path
				}
			}
			return files
		}
		f.exports = append(f.exports, modelExport{flag: flag, files: files})
		return err
	}
}

// settle returns the arguments with an imported model in the model's place.
func (f *explicitFlags) settle(loading *load.Options, args []string) ([]string, error) {
	switch {
	case len(f.imports) > 1:
		return nil, errors.New("-importmodel takes one name for all files, as in m.tra,lab or m.all")
	case len(f.imports) == 0 && len(f.parts) > 0:
		return nil, fmt.Errorf("%s needs the transitions too: give -importtrans FILE", f.parts[0].Path)
	case len(f.imports) > 0 && len(args) > 1:
		return nil, errors.New("-importmodel takes the place of the model, so name only a property file beside it")
	}
	loading.Import, loading.Parts = len(f.imports) > 0, f.parts
	return slices.Concat(f.imports, args), nil
}
