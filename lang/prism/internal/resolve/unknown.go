package resolve

import (
	"maps"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

func failLabel(e *syntax.Expr) {
	syntax.FailHint(e.Pos, "a formula can be used anywhere", "the label %q cannot be used here, only in a property", e.Name)
}

func (s *scope) failUnknown(e *syntax.Expr) {
	program, name := s.model.program, s.renaming.rename(e.Name)
	names := slices.AppendSeq(slices.Collect(maps.Keys(program.definitions)), maps.Keys(program.variables))
	if program.translated != nil {
		names = append(names, program.translated.Variables...)
	}
	labels := slices.AppendSeq([]string{"init", "deadlock"}, maps.Keys(program.labels))
	if s.properties != nil {
		names = slices.AppendSeq(names, maps.Keys(s.properties.names.constants))
		labels = slices.AppendSeq(labels, maps.Keys(s.properties.names.labels))
	}
	if e.Op == syntax.Label {
		hint := ""
		if closest := syntax.Closest(name, labels); slices.Contains(names, name) {
			hint = name + " is not a label, so write it without quotes"
		} else if closest != "" {
			hint = `did you mean "` + closest + `"?`
		}
		syntax.FailHint(e.Pos, hint, "unknown label %q", name)
	}
	hint := syntax.Suggest(name, append(names, "true", "false"))
	switch isLabel := slices.Contains(labels, name); {
	case isLabel && s.properties != nil:
		hint = `write the label in double quotes, as "` + name + `"` + syntax.AteQuotes
	case isLabel:
		hint = "only properties can use labels; make it a formula"
	}
	syntax.FailHint(e.Pos, hint, "unknown name %s", name)
}

func suggest[T any](name string, known map[string]T) string {
	return syntax.Suggest(name, slices.Collect(maps.Keys(known)))
}
