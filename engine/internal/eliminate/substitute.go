package eliminate

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
)

// finish turns the sides into values, and widens them by what underflow may have cost.
func (c *core) finish() error {
	values := c.sides.Data
	last := len(values) - 1
	var mean [denseSides]float64
	if c.closed {
		// The other sides then become what is gained on the way to the last state.
		mean, values[last] = values[last], mean
	}
	if err := c.substituteFronts(); err != nil {
		return err
	}
	// A probability that is moved from one state to another changes a value by at most span times as much.
	var mostGain, mostSteps float64
	for _, value := range values {
		mostGain = max(mostGain, math.Abs(value[lower]), math.Abs(value[upper]))
		mostSteps = max(mostSteps, value[exit])
	}
	span := 1 + mostGain + math.Abs(mean[upper])*(1+mostSteps)
	if !(span < math.Inf(1)) || c.closed && span > mostVisits {
		return errUnderflow
	}
	if c.closed {
		values[last], values = mean, values[last:]
	}
	for i := range values {
		value := &values[i]
		if !(value[visits] < mostVisits) {
			return errUnderflow
		}
		spoiled := spoiledPerVisit * value[visits] * span
		if value[lower] >= 0 {
			value[lower] = max(value[lower]-spoiled, 0)
			value[upper] += spoiled
		}
	}
	return nil
}

// substituteFronts adds to each side those of the later states, from the root down.
func (c *core) substituteFronts() error {
	values := c.sides.Data
	for index := range c.fronts.Data {
		f := &c.fronts.Data[index]
		own, size, width := f.shape()
		for k := own - 1; k >= 0; k-- {
			at := int(f.from) + k
			if c.closed && at == len(values)-1 {
				continue
			}
			row := c.rows.Data[f.rows+k*width:][:width]
			sum := [denseSides]float64(row[size:])
			for j := k + 1; j < own; j++ {
				addTimes(&sum, row[j], &values[int(f.from)+j])
			}
			for j, later := range c.border(f) {
				addTimes(&sum, row[own+j], &values[later])
			}
			values[at] = sum
		}
		if err := c.run.Poll(); err != nil {
			return err
		}
	}
	return nil
}

func addTimes(sum *[denseSides]float64, p float64, value *[denseSides]float64) {
	sum[lower] += p * value[lower]
	sum[upper] += p * value[upper]
	sum[exit] += p * value[exit]
	sum[visits] += p * value[visits]
}

// frontsDrift is what rounding in the fronts adds to a value.
func (c *core) frontsDrift() (drift interval.Drift) {
	for index := range c.fronts.Data {
		f := &c.fronts.Data[index]
		own, _, _ := f.shape()
		// A row that jumps over a state takes its sum, a quotient, a product and a sum.
		// The rows of the border are then added to the parent's.
		jumps := own*(own-1)/2 + own*f.borderLength
		drift += 2 * interval.Roundings(4*jumps+f.borderLength)
		drift += interval.Roundings(jumps + 4*own) // substituting
	}
	return drift
}
