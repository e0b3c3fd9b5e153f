package mass

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/region"
)

// A Histogram counts states by the power of two below their mass.
type Histogram struct {
	bins [1025]struct {
		states int
		mass   float64
	}
	States int
	Mass   float64
}

// Add counts a state.
func (h *Histogram) Add(mass float64) {
	bin := &h.bins[min(math.Float64bits(mass)>>52, uint64(len(h.bins)-1))]
	bin.states++
	bin.mass += mass
	h.States++
	h.Mass += mass
}

// Join adds the counts of another histogram.
func (h *Histogram) Join(other *Histogram) {
	for i, bin := range other.bins {
		h.bins[i].states += bin.states
		h.bins[i].mass += bin.mass
	}
	h.States += other.States
	h.Mass += other.Mass
}

// Light returns the highest level such that the states below it weigh no more
// than mass together, and how many they are.
func (h *Histogram) Light(mass float64) (level float64, states int) {
	for i, bin := range h.bins {
		mass -= bin.mass
		if mass < 0 {
			return floor(i), states
		}
		states += bin.states
	}
	return math.Inf(1), states
}

// Heavy returns the lowest level that no more than so many states reach, but
// never one above them all.
func (h *Histogram) Heavy(states int) (level float64) {
	for i, found := len(h.bins)-1, 0; i >= 0; i-- {
		if h.bins[i].states == 0 {
			continue
		}
		if found > 0 && found+h.bins[i].states > states {
			break
		}
		level, found = floor(i), found+h.bins[i].states
	}
	return level
}

func floor(bin int) float64 { return math.Float64frombits(uint64(bin) << 52) }

// Pressed reports whether the frontier is so wide that expanding it blindly, a
// few times over, would exhaust the memory. It also returns how many more states fit.
func Pressed(r *region.Region) (pressed bool, room int) {
	budget := r.Run.Budget
	perState := max(budget.Used()/int64(r.Len()), int64(8*r.Words()+40))
	if r.Len() < 1<<12 { // fixed costs would distort the figure
		perState = int64(8*r.Words() + 40 + 5*r.Fanout())
	}
	room = int((budget.Limit() - budget.Used()) / perState)
	return 8*r.Count[region.Waiting] > room, room
}
