package text

import "strings"

// A Part is one of the files of a model, named by its extension.
type Part string

// The parts.
const (
	Transitions       Part = "tra"
	States            Part = "sta"
	Labels            Part = "lab"
	StateRewards      Part = "srew"
	TransitionRewards Part = "trew"
)

// A heading is what the comments before a section say about it.
type heading struct {
	part Part
	// kind is the type of model, as written.
	kind string
	// reward names the reward structure.
	reward string
}

// parseHeading tells a heading from other comments.
func parseHeading(line []byte) (h heading, ok bool) {
	comment, isComment := strings.CutPrefix(strings.Trim(string(line), " \t\",;"), "#")
	if !isComment {
		return h, false
	}
	words := strings.FieldsFunc(comment, func(r rune) bool { return strings.ContainsRune(" \t,;\"", r) })
	title := strings.ToLower(strings.Join(words, " "))
	h.part, ok = map[string]Part{
		"transitions": Transitions, "states": States, "labels": Labels,
		"state rewards": StateRewards, "transition rewards": TransitionRewards, "reward structure": "",
	}[title]
	switch {
	case ok:
	case len(words) == 2 && strings.HasPrefix(title, "transitions (") && strings.HasSuffix(title, ")"):
		h, ok = heading{part: Transitions, kind: strings.ToUpper(strings.Trim(words[1], "()"))}, true
	case strings.HasPrefix(title, "reward structure ") && (len(words) == 3 || strings.Contains(comment, `"`)):
		h, ok = heading{reward: strings.Join(words[2:], " ")}, true
	}
	return h, ok
}
