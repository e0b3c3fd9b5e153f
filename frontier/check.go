package frontier

import (
	"fmt"
	"math"
)

const (
	// sumTolerance admits thirds typed as 0.333333. Such rows are rescaled.
	sumTolerance = 1e-5
	// sumRounding is how far rounding alone takes a sum from 1. Rescaling these
	// rows would gain nothing, and would multiply the distinct probabilities.
	sumRounding = 28 * 0x1p-53
	// plainTerms is how many numbers are added without making up for rounding. With
	// sumRounding it bounds the error of a stored probability, however long its row is.
	plainTerms = 16
)

// checkProbabilities holds the batch to the contract, since a model may be
// anybody's Go code, and drops its transitions of probability 0.
// With an error it returns the position of the row.
func (w *worker) checkProbabilities(ends []uint32) (row int, err error) {
	from, zeros := uint32(0), false
	for row, to := range ends {
		probs := w.out.Probs[from:to]
		var sum, lost float64
		for rest := probs; len(rest) > 0; rest = rest[min(len(rest), plainTerms):] {
			part := 0.0
			for _, p := range rest[:min(len(rest), plainTerms)] {
				if !(p > 0) {
					if p != 0 {
						return row, fmt.Errorf("a transition has probability %g", p)
					}
					zeros = true
				}
				part += p
			}
			lost += roundingOfSum(sum, part)
			sum += part
		}
		if sum <= math.MaxFloat64 {
			sum += lost
		}
		if miss := math.Abs(sum - 1); miss > sumRounding {
			if miss > sumTolerance {
				return row, fmt.Errorf("probabilities sum to %g, want 1", sum)
			}
			for i := range probs {
				probs[i] /= sum
			}
		}
		from = to
	}
	if zeros {
		w.dropZeros(ends)
		w.writer.Retract()
	}
	return 0, nil
}

// roundingOfSum returns what a+b loses to rounding.
func roundingOfSum(a, b float64) float64 {
	sum := a + b
	part := sum - a
	return (a - (sum - part)) + (b - part)
}

func (w *worker) dropZeros(ends []uint32) {
	out, kept, i := &w.out, 0, 0
	for row, to := range ends {
		for ; i < int(to); i++ {
			if out.Probs[i] > 0 {
				out.Probs[kept] = out.Probs[i]
				copy(out.Targets[kept*w.words:], out.Targets[i*w.words:][:w.words])
				kept++
			}
		}
		ends[row] = uint32(kept)
	}
	out.Targets, out.Probs = out.Targets[:kept*w.words], out.Probs[:kept]
}
