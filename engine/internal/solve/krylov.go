package solve

import (
	"errors"
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// smoothingSweeps make one direction. They leave little but the slow parts of a residual.
	smoothingSweeps = 16
	// mostDirections are kept at once, if memory allows, and fewDirections are not worth trying.
	mostDirections = 256
	fewDirections  = 8
	// reduction is what one solve takes a residual down by. Rounding in the directions allows little more.
	reduction = 1e-6
)

// errSpent reports that a method has used up the sweeps that it was given.
var errSpent = errors.New("no sweeps left")

// A krylov solves the equations of a component roughly, for any right-hand side, by
// generalised conjugate residuals. Sweeps settle
// a chain that nearly falls apart only inside each of its parts. This takes a few
// directions for each part, however rarely the parts are left. It proves nothing.
type krylov struct {
	*schedule
	// sweeps is how many may still be taken.
	sweeps int
	// scratch is by state, and 0 outside the component. The other vectors are by position.
	scratch store.Array[interval.Interval]
	// residual is what the equations miss by. solve moves it into correction.
	residual, correction store.Array[float64]
	directions           []direction
}

// A direction is a change of the values, and what it takes off the residual.
// The images of all directions are orthonormal.
type direction struct{ change, image store.Array[float64] }

func (k *krylov) prepare() error {
	budget, members := k.run.Budget, len(k.order.Data)
	return errors.Join(k.scratch.Resize(budget, k.Region.Len()), k.residual.Resize(budget, members), k.correction.Resize(budget, members))
}

func (k *krylov) free() {
	k.scratch.Free()
	k.residual.Free()
	k.correction.Free()
	k.forget()
}

func (k *krylov) forget() {
	for i := range k.directions {
		k.directions[i].change.Free()
		k.directions[i].image.Free()
	}
	k.directions = nil
}

// solve sets the correction that takes most of the residual away. It starts with
// the directions of earlier solves, and ends early if there is no room for more.
func (k *krylov) solve() error {
	residual := k.residual.Data
	clear(k.correction.Data)
	k.centre(residual)
	k.centre(residual) // the mean was far above the rest, and so is what rounding has left of it
	length := math.Sqrt(dot(residual, residual))
	goal, seed, known := reduction*length, residual, len(k.directions)
	for i := 0; length > goal; i++ {
		if i == len(k.directions) {
			err := k.extend(seed)
			if errors.Is(err, store.ErrMemory) && i >= fewDirections {
				k.forget()
				return nil
			}
			if err != nil {
				return err
			}
		}
		d, before := &k.directions[i], length
		share := dot(residual, d.image.Data)
		addTimes(k.correction.Data, share, d.change.Data)
		addTimes(residual, -share, d.image.Data)
		length = math.Sqrt(dot(residual, residual))
		// A residual that has hardly changed would give the same direction again.
		seed = residual
		if length > 0.9*before && i >= known {
			seed = d.image.Data
		}
	}
	return nil
}

// centre takes the mean off a residual in a closed component, where the same miss
// in every state is no error but the answer.
func (k *krylov) centre(vector []float64) {
	if !k.c.closed {
		return
	}
	sum := 0.0
	for _, x := range vector {
		sum += x
	}
	for i := range vector {
		vector[i] -= sum / float64(len(vector))
	}
}

// extend adds the direction that sweeps make of a seed.
func (k *krylov) extend(seed []float64) error {
	k.sweeps -= smoothingSweeps
	if k.sweeps < 0 {
		return errSpent
	}
	budget, members := k.run.Budget, len(k.order.Data)
	if len(k.directions) == mostDirections || budget.Used()+16*int64(members) > budget.Limit()/8*7 {
		return store.ErrMemory
	}
	k.directions = append(k.directions, direction{})
	d := &k.directions[len(k.directions)-1]
	if err := errors.Join(d.change.Resize(budget, members), d.image.Resize(budget, members)); err != nil {
		return err
	}
	change, image := d.change.Data, d.image.Data
	if err := k.smooth(seed, change); err != nil {
		return err
	}
	// The slow part is what is left when the images have cancelled. The second turn finds it again without that error.
	for range 2 {
		k.apply(change, image)
		for _, earlier := range k.directions[:len(k.directions)-1] {
			share := dot(image, earlier.image.Data)
			addTimes(change, -share, earlier.change.Data)
			addTimes(image, -share, earlier.image.Data)
			if err := k.run.Poll(); err != nil {
				return err
			}
		}
	}
	length := math.Sqrt(dot(image, image))
	if !(length > 0 && length < math.Inf(1)) {
		return errSpent
	}
	for i := range change {
		change[i] /= length
		image[i] /= length
	}
	return nil
}

// smooth sets change to what some sweeps make of a seed.
func (k *krylov) smooth(seed, change []float64) error {
	flows := asFlows(k.scratch.Data)
	// The first sweep adds the seed, which waits for it in the exits' place.
	for at, id := range k.order.Data {
		flows[id] = flow{exit: seed[at]}
	}
	err := k.sweepWith(k.scratch.Data, func(id uint32) interval.Interval {
		from, to := k.rows.Exits(id)
		sum, weight := store.Gather(&k.rows, k.scratch.Data, from, to)
		return flow{gain: (1 - damping) * (flowOf(sum).gain + flows[id].exit) / weight}.pair()
	})
	for sweep := 1; err == nil; sweep++ {
		k.eachMember(func(_, from, to int) {
			for at := from; at < to; at++ {
				change[at] += flows[k.order.Data[at]].gain
			}
		})
		if sweep == smoothingSweeps {
			break
		}
		err = k.sweeper.sweep(k.scratch.Data, func(ids []uint32, out []interval.Interval) {
			store.Means(&k.rows, store.Sweep{Keep: damping}, k.scratch.Data, ids, out)
		})
	}
	return err
}

// apply sets image to what a change takes off the residual. It adds up differences,
// so that a change which is nearly the same in many states does not drown in rounding.
func (k *krylov) apply(change, image []float64) {
	flows := asFlows(k.scratch.Data)
	for at, id := range k.order.Data {
		flows[id].gain = change[at]
	}
	k.eachMember(func(_, first, last int) {
		for at := first; at < last; at++ {
			sum := 0.0
			for i, to := k.rows.Exits(k.order.Data[at]); i < to; i++ {
				sum += k.rows.Prob(i) * (change[at] - flows[k.rows.Targets[i]].gain)
			}
			image[at] = sum
		}
	})
	k.centre(image)
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

func addTimes(sums []float64, factor float64, terms []float64) {
	for i, x := range terms {
		sums[i] += factor * x
	}
}
