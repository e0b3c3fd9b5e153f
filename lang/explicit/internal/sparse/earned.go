package sparse

import (
	"math"
	"math/big"
)

// An Earning asks what a range of branches earns, each in proportion to its weight.
type Earning struct {
	From, To int
	// Mean divides by the sum of the weights.
	Mean bool
	// Plus is a reward to add.
	Plus float64
}

// Earned answers within lang.Accuracy. Where terms cancel it goes back to the
// numbers as they were written, and says so.
func Earned(m *Model, reward *Reward, e Earning) (earned float64, cancels bool) {
	var sum, total Sum
	size, tiny := 0.0, false
	for branch := e.From; branch < e.To; branch++ {
		weight, value := m.Weights.Data[branch], reward.Branch.At(branch)
		term := float64(weight * value)
		tiny = tiny || weight != 0 && value != 0 && math.Abs(term) < 0x1p-1000
		sum.Add(term)
		total.Add(weight)
		size += math.Abs(term)
	}
	if size == 0 && !tiny {
		return e.Plus, false
	}
	divisor := 1.0
	if e.Mean {
		divisor = total.Value()
	}
	// Each term is within 8 roundings, and lang.Accuracy allows 32.
	earned = e.Plus + sum.Value()/divisor
	cancels = 3*math.Abs(earned) < math.Abs(e.Plus)+size/divisor
	if !cancels && !tiny && size <= math.MaxFloat64 {
		return earned, false
	}
	return earnedExactly(m, reward, e), cancels
}

func earnedExactly(m *Model, reward *Reward, e Earning) float64 {
	var sum, total, term big.Rat
	for branch := e.From; branch < e.To; branch++ {
		weight := m.Numbers.Exact(m.Weights.Data[branch])
		sum.Add(&sum, term.Mul(weight, m.Numbers.Exact(reward.Branch.At(branch))))
		total.Add(&total, weight)
	}
	if e.Mean {
		sum.Quo(&sum, &total)
	}
	return Round(sum.Add(&sum, m.Numbers.Exact(e.Plus)))
}
