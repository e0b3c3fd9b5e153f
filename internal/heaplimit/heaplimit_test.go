package heaplimit

import (
	"runtime/debug"
	"testing"
)

func TestLendingMovesOnlyALimitThatWasSet(t *testing.T) {
	limit := func() int64 { return debug.SetMemoryLimit(-1) }
	before := limit()
	defer debug.SetMemoryLimit(before)
	if Lend(1 << 20); limit() != before {
		t.Errorf("the limit has moved to %d", limit())
	}
	if Set(1 << 30); limit() != 1<<30+1<<20 {
		t.Errorf("with a loan the limit is %d", limit())
	}
	if Return(1 << 20); limit() != 1<<30 {
		t.Errorf("after the loan the limit is %d", limit())
	}
}
