package transient

import (
	"testing"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
)

// The mass of a step that counts for the end, but was taken before the plan, would vanish.
func TestALateStageEndsAfterItsSteps(t *testing.T) {
	const steps, tail = 1024, 1e-12
	for start := 1.0; start < 1e13; start *= 3 {
		s := stage{start: start, rate: 1e9}
		s.series.Data = make([]window.Sums, steps)
		if s.plan(s.earliestEnd(tail), tail); s.end.first < steps {
			t.Errorf("from time %g, the end counts the steps from %d", start, s.end.first)
		}
	}
}
