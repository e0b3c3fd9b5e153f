package forget

import (
	"errors"
	"testing"

	"github.com/flyfast-mc/flyfast/engine/internal/forget/flow"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

func TestMassWithoutRoomIsLostOnce(t *testing.T) {
	const memory = 1 << 20
	problem := &Problem{
		Open: interval.Interval{Lo: 2, Hi: 3},
		Rest: func([]uint64, []float64, []interval.Interval) error { return nil },
	}
	a := account{Problem: problem, budget: store.NewBudget(memory, func() bool { return false })}
	defer a.free()
	if err := a.stay(make([]uint64, memory), flow.Amount{Lo: 1, Hi: 1}); !errors.Is(err, store.ErrMemory) {
		t.Fatalf("got %v", err)
	}
	a.closeLayer(0, 0)
	if got := a.value(flow.Amount{}, 0); got.Lo > 2 || got.Hi < 3 || got.Width() > 1.001 {
		t.Errorf("got %v, want [2, 3]", got)
	}
}
