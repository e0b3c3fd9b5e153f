package poisson

import (
	"math"
	"testing"
)

func TestDecayAgreesWithItsSum(t *testing.T) {
	const mean, count = 7000, 3100
	for _, hazard := range []float64{-1e-4, 1e-6, 0.01, 0.3, 0.6, 0.83, 0.84, 0.98} {
		wantLeft := 0.0
		for n := float64(count); n < 2*mean; n++ {
			logFactorial, _ := math.Lgamma(n + 1)
			wantLeft += math.Exp(n*math.Log(mean) - mean - logFactorial + (n-count)*math.Log1p(-hazard))
		}
		wantSum := (1 - wantLeft) / hazard
		left, sum := Decay(mean, count, hazard)
		if !(math.Abs(left-wantLeft) <= 1e-9*wantLeft+Negligible && math.Abs(sum-wantSum) <= 1e-6*wantSum) {
			t.Errorf("hazard %v: got %v and %v, want %v and %v", hazard, left, sum, wantLeft, wantSum)
		}
	}
}
