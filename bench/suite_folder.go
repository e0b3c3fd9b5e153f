package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

func folderSuite(s *study) {
	questions, err := folderQuestions(s)
	if err != nil {
		s.fail(err)
	}
	t := newPeerTable(s, "Further models")
	for _, q := range questions {
		t.add("folder", q)
	}
}

// folderQuestions come from the folder's cases.jsonl, or else from its pairs of files.
func folderQuestions(s *study) ([]question, error) {
	if s.loadOnly {
		var questions []question
		for _, r := range s.loaded {
			if r.Table == "folder" {
				questions = append(questions, question{name: r.Case})
			}
		}
		return questions, nil
	}
	questions, err := readCaseList(s.models)
	if errors.Is(err, fs.ErrNotExist) {
		return pairedQuestions(s)
	}
	return questions, err
}

// readCaseList reads one case per line, with the keys below. Paths are relative to the folder.
// A case that expects an error or has flags for FlyFast is no race, and is left out.
func readCaseList(folder string) ([]question, error) {
	path := filepath.Join(folder, "cases.jsonl")
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var questions []question
	for i, line := range strings.Split(string(data), "\n") {
		if strings.TrimSpace(line) == "" {
			continue
		}
		var c struct {
			ID, Model, Props, Property, Const string
			Prop, Expect                      json.RawMessage
			Flags                             []string
		}
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
		if c.ID == "" || c.Model == "" {
			return nil, fmt.Errorf("%s:%d: a case needs an id and a model", path, i+1)
		}
		q := question{
			name: c.ID, source: external, model: c.Model, constants: c.Const,
			property: c.Property, propertyName: valueText(c.Prop), want: valueText(c.Expect),
		}
		if c.Props != "" {
			q.propertyFile = filepath.Join(folder, c.Props)
		}
		if q.want != "error" && len(c.Flags) == 0 {
			questions = append(questions, q)
		}
	}
	return questions, nil
}

// pairedQuestions asks each NAME.pm or NAME.prism every property of its NAME.props.
func pairedQuestions(s *study) ([]question, error) {
	var questions []question
	err := fs.WalkDir(os.DirFS(s.models), ".", func(model string, _ fs.DirEntry, err error) error {
		ending := filepath.Ext(model)
		if err != nil || !slices.Contains([]string{".pm", ".prism"}, ending) {
			return err
		}
		stem := strings.TrimSuffix(model, ending)
		properties := filepath.Join(s.models, stem+".props")
		if _, err := os.Stat(properties); err != nil {
			s.skipped = append(s.skipped, fmt.Sprintf("folder, %s: there is no %s.props", model, stem))
			return nil
		}
		names, err := propertyNames(s, filepath.Join(s.models, model), properties)
		if reason := skip(""); errors.As(err, &reason) {
			s.skipped = append(s.skipped, fmt.Sprintf("folder, %s: %s", model, reason))
			return nil
		}
		for _, name := range names {
			questions = append(questions, question{name: stem + "-" + name, source: external, model: model, propertyFile: properties, propertyName: name})
		}
		return err
	})
	return questions, err
}

// propertyNames has FlyFast list a file's properties, by giving it no time to check them.
func propertyNames(s *study, model, properties string) ([]string, error) {
	r, err := process.Run(s.programs.ctx, s.ownLimit, []string{s.bin, "-json", "-timeout", "1ms", model, properties})
	if err != nil {
		return nil, err
	}
	var names []string
	for line := range strings.Lines(r.Stdout) {
		var result struct{ Name string }
		if err := json.Unmarshal([]byte(line), &result); err != nil {
			return nil, fmt.Errorf("listing %s: %w", properties, err)
		}
		names = append(names, cmp.Or(result.Name, strconv.Itoa(len(names)+1)))
	}
	if len(names) == 0 {
		return nil, skip(firstLine(r.Stderr))
	}
	return names, nil
}
