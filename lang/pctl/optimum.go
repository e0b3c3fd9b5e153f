package pctl

// An Extreme says which strategies of a decision process a question is about.
type Extreme int

// The extremes.
const (
	Least    Extreme = iota + 1 // Pmin, Rmin, Smin
	Greatest                    // Pmax, Rmax, Smax
)

// Opposite returns the other extreme.
func (e Extreme) Opposite() Extreme {
	switch e {
	case Least:
		return Greatest
	case Greatest:
		return Least
	}
	return e
}

// An Optimum is the least or the greatest value of Of under any strategy. Of is
// a probability, a share or an expected reward. In a chain it is Of itself.
//
// On a decision process such an operator needs an Optimum, unless it is compared
// with a Number by an inequality: that must then hold under every strategy.
type Optimum struct {
	Extreme Extreme
	Of      Formula
}

func (*Optimum) formula() {}
