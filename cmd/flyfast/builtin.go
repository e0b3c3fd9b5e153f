package main

import (
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/internal/builtin"
)

// builtinSource puts the properties in comments, so that the output is a model file.
func builtinSource(name string) (string, error) {
	model, properties, err := builtin.Generate(name)
	if err != nil {
		return "", exit.Usagef("-source: %w", err)
	}
	text := model.Text + "\n// The default properties:\n//\n"
	for line := range strings.Lines(properties.Text) {
		text += strings.TrimSpace("// "+line) + "\n"
	}
	return text, nil
}
