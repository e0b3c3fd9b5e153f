package text

import (
	"cmp"
	"context"
	"io"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

// A Reader fills a model from its files, the transitions first.
type Reader struct {
	Model *sparse.Model
	// Kind, if set, overrides the type that the transitions state or suggest.
	Kind *lang.Kind

	seen    map[Part]bool
	rewards rewardSlots
}

// Read reads one file, which holds the given part unless its headings say
// otherwise. Reward files with the same number belong together.
func (r *Reader) Read(ctx context.Context, name string, file io.Reader, part Part, number int) error {
	if r.seen == nil {
		r.seen = map[Part]bool{}
	}
	l := newLines(ctx, name, file)
	sections := map[Part]int{}
	for {
		h, found := nextSection(l, part)
		switch {
		case !found && l.err == nil && len(sections) == 0:
			return l.failAt(0, "check that it was saved, and that this is the file you meant", "the file is empty")
		case !found:
			return l.err
		}
		if err := r.section(l, h, number+sections[h.part]); err != nil {
			return err
		}
		sections[h.part]++
	}
}

// nextSection stops at the first row of a section.
func nextSection(l *lines, part Part) (h heading, found bool) {
	l.separateAt(",")
	for l.advance() {
		if len(l.fields) > 0 {
			h.part = cmp.Or(h.part, part)
			l.separateAt("")
			l.split()
			return h, true
		}
		more, _ := parseHeading(l.text)
		h = heading{part: cmp.Or(more.part, h.part), kind: cmp.Or(more.kind, h.kind), reward: cmp.Or(more.reward, h.reward)}
	}
	return h, false
}

func (r *Reader) section(l *lines, h heading, number int) error {
	isReward := h.part == StateRewards || h.part == TransitionRewards
	switch {
	case h.part != Transitions && !r.seen[Transitions]:
		return l.fail("name the .tra file too, as in m.tra,lab or m.all", "the transitions must come before this")
	case r.seen[h.part] && !isReward:
		return l.fail("", "the model already has its .%s part", h.part)
	}
	r.seen[h.part] = true
	switch h.part {
	case Transitions:
		return readTransitions(l, r.Model, h.kind, r.Kind)
	case States:
		return readStates(l, r.Model)
	case Labels:
		return readLabels(l, r.Model)
	}
	reward, err := r.rewards.find(l, r.Model, h, number)
	switch {
	case err != nil:
		return err
	case h.part == StateRewards:
		return readStateRewards(l, r.Model, reward)
	}
	return readTransitionRewards(l, r.Model, reward)
}

// Finish supplies what the files have left out.
func (r *Reader) Finish() error {
	m := r.Model
	if m.Initial.IsZero() {
		if err := m.Initial.Add(m.Budget, 0); err != nil {
			return err
		}
	}
	if r.seen[States] {
		return nil
	}
	return m.Valuations.LayDefault(m.Budget, m.States)
}
