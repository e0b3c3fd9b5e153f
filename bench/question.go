package main

import (
	"embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

//go:embed models
var ownModels embed.FS

// A source is where a model comes from.
type source int

const (
	builtIn  source = iota // FlyFast generates it
	own                    // in models/
	external               // in the folder of -models
)

// A question is a model and one property.
type question struct {
	name      string
	source    source
	model     string
	constants string
	// The property is given as text, or by its name or index in a file.
	property, propertyFile, propertyName string
	// flags are for FlyFast alone.
	flags []string
	// want is the right value, if it is known.
	want string

	// likelyEngine is tried first. Neither it nor hopeless changes a figure without -quick.
	likelyEngine string
	// hopeless says that PRISM is not expected to answer.
	hopeless bool
}

// arguments follow the model, for FlyFast and PRISM alike.
func (q question) arguments() []string {
	var args []string
	for _, pair := range [][2]string{{"-pf", q.property}, {"-prop", q.propertyName}, {"-const", q.constants}} {
		if pair[1] != "" {
			args = append(args, pair[:]...)
		}
	}
	if q.propertyFile != "" {
		return append([]string{q.propertyFile}, args...)
	}
	return args
}

func (q question) likely(engine string) question {
	q.likelyEngine = engine
	return q
}

func (q question) beyondPRISM() question {
	q.hopeless = true
	return q
}

// modelArgument names the model for FlyFast.
func (p *programs) modelArgument(q question) (string, error) {
	if q.source == builtIn {
		return q.model, nil
	}
	return p.modelFile(q)
}

func (p *programs) modelFile(q question) (string, error) {
	var (
		text []byte
		err  error
	)
	name := q.model
	switch q.source {
	case external:
		path := filepath.Join(p.models, q.model)
		if _, err := os.Stat(path); p.models == "" || err != nil {
			return "", skip("needs " + q.model + " in the folder of `-models`")
		}
		return path, nil
	case own:
		text, err = ownModels.ReadFile("models/" + q.model)
	case builtIn:
		name = strings.ReplaceAll(q.model, ":", "") + ".pm"
		text, err = exec.CommandContext(p.ctx, p.bin, "-source", q.model).Output()
	}
	if err != nil {
		return "", fmt.Errorf("the text of %s: %w", q.model, err)
	}
	path := filepath.Join(p.scratch, name)
	return path, os.WriteFile(path, text, 0o666)
}

func exactly(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
