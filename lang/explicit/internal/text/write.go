package text

import (
	"context"
	"io"

	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
)

// Write writes one part of a model. reward is the index of a reward structure.
// It reports whether the branches of a choice had to be given their mean reward.
func Write(ctx context.Context, to io.Writer, m *sparse.Model, part Part, reward int) (averaged bool, err error) {
	w := &writer{ctx: ctx, to: to, m: m}
	switch part {
	case Transitions:
		w.transitions()
	case States:
		w.states()
	case Labels:
		w.labels()
	case StateRewards:
		w.stateRewards(reward)
	case TransitionRewards:
		w.transitionRewards(reward)
	}
	w.flush()
	return w.averaged, w.err
}
