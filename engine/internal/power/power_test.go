package power

import (
	"math"
	"testing"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
	"github.com/flyfast-mc/flyfast/store"
)

// A state is left with a chance that 1 minus a float64 cannot hold.
func TestLargePowersKeepTheirDigits(t *testing.T) {
	r := &run.Run{Budget: store.NewBudget(1<<20, nil), Workers: 2}
	var p Powers
	base, err := p.Base(r.Budget, 2)
	if err != nil {
		t.Fatal(err)
	}
	leave := Number{Hi: 1}.Div(Number{Hi: 3e17})
	copy(base, []Number{Number{Hi: 1}.Add(leave.Mul(Number{Hi: -1})), leave, {}, {Hi: 1}})
	for _, steps := range []float64{0, 1, 12345, 1e18, 3e17} {
		column, want := []float64{0, 1}, -math.Expm1(-steps/3e17)
		drift, err := p.Apply(r, steps, column)
		if err != nil || !(drift + 4*interval.Rounding).Cover(interval.Point(column[0])).Contains(want) || drift > 1e-11 {
			t.Errorf("%g steps: got %v with drift %g, %v; want %v", steps, column[0], drift, err, want)
		}
	}
	if p.Free(); r.Budget.Used() != 0 {
		t.Errorf("%d bytes are still charged", r.Budget.Used())
	}
}
