package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A modelFile is an explicit file that is open for writing.
type modelFile struct {
	explicit.File
	flag   string
	writer output.Writer
}

// openModelFiles waits for the model, since that decides how many files of rewards there are.
func openModelFiles(j *job, model lang.Model) (opened []modelFile, err error) {
	rewards := 0
	if annotated, ok := model.(pctl.Annotated); ok && len(j.explicit.exports) > 0 {
		rewards = len(annotated.Annotations().Rewards)
	}
	taken := j.outputIsData()
	for _, e := range j.explicit.exports {
		files := e.files(rewards)
		if len(files) == 0 {
			j.term.Note("flyfast: warning: -%s has nothing to write: the model has no rewards", e.flag)
		}
		for _, f := range files {
			file := modelFile{File: f, flag: e.flag, writer: output.Stream(j.term)}
			switch stem := strings.TrimSuffix(f.Path, "."+string(f.Format)); {
			case !isStandardOutput(stem):
				if file.writer, err = j.files.create(e.flag, f.Path); err != nil {
					return nil, err
				}
			case taken:
				return nil, exit.Usagef("-%s %s: standard output is taken; name a file", e.flag, f.Path)
			default:
				j.files.primary = nil
			}
			opened = append(opened, file)
		}
	}
	return opened, nil
}

// writeModelFiles keeps the files only when all are written, so that old and new ones never mix.
func writeModelFiles(ctx context.Context, j *job, model *explicit.Model, files []modelFile) error {
	for _, f := range files {
		warning, err := model.Write(ctx, f.writer, f.File)
		if err != nil {
			return fmt.Errorf("-%s: %w", f.flag, err)
		}
		if warning != "" {
			j.term.Note("flyfast: warning: %s: %s", f.Path, warning)
		}
	}
	for _, f := range files {
		if err := f.writer.Keep(nil); err != nil {
			return fmt.Errorf("-%s: %w", f.flag, err)
		}
	}
	if stale := staleFiles(files); len(stale) > 0 {
		j.term.Note("flyfast: warning: an import of all files would also read these, which are not from this export: %s", report.FirstFew(stale))
	}
	return nil
}

// staleFiles lists the files beside new transitions that would be taken to belong to them.
func staleFiles(written []modelFile) (stale []string) {
	for _, f := range written {
		stem, ok := strings.CutSuffix(f.Path, ".tra")
		name, err := explicit.ParseName(stem + ".all")
		if !ok || err != nil || isStandardOutput(stem) {
			continue
		}
		for _, found := range name.Find() {
			if !slices.ContainsFunc(written, func(w modelFile) bool { return w.Path == found.Path }) {
				stale = append(stale, found.Path)
			}
		}
	}
	return stale
}
