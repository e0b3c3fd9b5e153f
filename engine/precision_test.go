package engine_test

import (
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func TestAFinePrecisionIsReachedOnAnInfiniteChain(t *testing.T) {
	slow(t)
	options := engine.Options{Epsilon: 1e-12, Timeout: *patience}
	// A tenth of the steps end the run, in state 0 or 1. The others roam a quarter of the plane.
	const up = 1 << 32
	plane := modelOf(func(at uint64, emit func(uint64, float64)) {
		if at < up {
			emit(at, 1)
			return
		}
		emit(0, 0.025)
		emit(1, 0.075)
		emit(at+1, 0.25)
		emit(at+up, 0.25)
		emit(at-min(at%up, 1), 0.2)
		emit(max(at-up, at%up+up), 0.2)
	}, up)
	got := wantFinished(t, open(t, plane, options), prob(pctl.Eventually(is(0))), fractionOf("1/4"), options)
	if len(got.Warnings) > 0 {
		t.Errorf("got %+v", got)
	}
}

func TestAFarBoundIsAsPreciseAsTheChainHasSettled(t *testing.T) {
	options := engine.Options{Epsilon: 1e-10}
	c := open(t, product(chainOf("1:3/10 2:7/10", "1:1", "3:1", "2:9/10 3:1/10"), still), options)
	got := wantFinished(t, c, prob(pctl.Eventually(in(1)).Within(0, 2e9)), fractionOf("3/10"), options)
	if len(got.Warnings) > 0 {
		t.Errorf("got %+v", got)
	}
}

// The mass is in two states at a time, so that sweeps over all would cost thousands of times as much.
func TestAThinWalkDoesNotTurnToSweeps(t *testing.T) {
	const n = 20_000
	// It runs along a line, and then halves in each step, until it has underflowed.
	fading := modelOf(func(at uint64, emit func(uint64, float64)) {
		switch {
		case at < n:
			emit(at+1, 1)
		case at == n:
			emit(n, 0.5)
			emit(n+1, 0.5)
		default:
			emit(at, 1)
		}
	}, 0)
	c := open(t, fading, engine.Options{Timeout: *patience})
	got := wantAnswer(t, c, prob(pctl.Eventually(is(n)).Within(10*n, 10*n)), fractionOf("0x1p-180000"))
	if got.Bounds.Upper > 1e-250 {
		t.Errorf("got %+v", got)
	}
}
