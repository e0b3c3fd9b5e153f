package simulate

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"
)

func TestExactSum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOf(rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64)).Draw(t, "values")
		var sum exactSum
		want := new(big.Rat)
		for _, x := range append(values, math.MaxFloat64, -math.SmallestNonzeroFloat64, 0.1) {
			sum.add(x)
			want.Add(want, new(big.Rat).SetFloat64(x))
		}
		if got := sum.rat(); got.Cmp(want) != 0 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestVarianceDoesNotCancel(t *testing.T) {
	var m momentSum
	m.add(1e15 + 1)
	m.add(1e15 - 1)
	if mean, variance := m.moments().spread(2); mean != 1e15 || variance != 1 {
		t.Errorf("got mean %g and variance %g, want 1e15 and 1", mean, variance)
	}
}
