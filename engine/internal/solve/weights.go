package solve

// samples is about how many members choose the weights of an extrapolation.
const samples = 4096

// chooseWeights returns the weight of each earlier state, by least squares, or zeros.
func (h *history) chooseWeights(order []uint32, flows []flow) (weights mixture) {
	step := len(order)/samples | 1
	var total flow
	for at := 0; at < len(order); at += step {
		total = total.plus(flows[order[at]])
	}
	level := total.gain / total.exit
	if level == 0 {
		return weights
	}
	// Each sample gives an equation: its gain should be level*exit, for a level that is free too.
	var normal [depth + 1][depth + 2]float64
	for at := 0; at < len(order); at += step {
		now := flows[order[at]]
		if !(now.exit > 0) {
			return weights
		}
		miss := (now.gain/level - now.exit) / now.exit
		row := [depth + 2]float64{0: 1, depth + 1: -miss}
		for d := range h.filled {
			then := h.past[d].Data[at]
			row[1+d] = (then.gain/level-then.exit)/now.exit - miss
		}
		for j := range normal {
			for k := range row {
				normal[j][k] += row[j] * row[k]
			}
		}
	}
	for j := 0; j <= h.filled; j++ {
		pivot(&normal, j)
	}
	for d := range h.filled {
		weights[d] = normal[1+d][depth+1]
	}
	return weights
}

// pivot is one step of Gauss-Jordan elimination.
func pivot(m *[depth + 1][depth + 2]float64, on int) {
	for k, scale := 0, m[on][on]; k < len(m[on]); k++ {
		m[on][k] /= scale
	}
	for j := range m {
		for k, factor := 0, m[j][on]; j != on && k < len(m[j]); k++ {
			m[j][k] -= factor * m[on][k]
		}
	}
}
