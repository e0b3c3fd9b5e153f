package sweep

// A Grid is every combination of the values of its axes. Its points are
// numbered from 0, and the last axis changes fastest.
type Grid struct {
	Axes   []Axis
	Points int
}

// NewGrid combines axes. With none, the grid has one point.
func NewGrid(axes []Axis) (Grid, error) {
	points := int64(1)
	for _, axis := range axes {
		points *= int64(axis.Len())
		if points > MaxPoints {
			return Grid{}, errTooMany
		}
	}
	return Grid{Axes: axes, Points: int(points)}, nil
}

// At returns, for each axis, the index of its value at a point.
func (g Grid) At(point int) []int {
	indexes := make([]int, len(g.Axes))
	for i := len(g.Axes) - 1; i >= 0; i-- {
		n := g.Axes[i].Len()
		indexes[i], point = point%n, point/n
	}
	return indexes
}

// Ranges lists the axes that are ranges, as Parse reads them. They alone make
// a grid with the same numbering.
func (g Grid) Ranges() []string {
	ranges := []string{}
	for _, axis := range g.Axes {
		if axis.isRange() {
			ranges = append(ranges, axis.String())
		}
	}
	return ranges
}
