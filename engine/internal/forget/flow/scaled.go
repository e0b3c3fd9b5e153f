package flow

import "math"

// A scaled number is not negative, and neither underflows nor overflows: the chance
// of crossing a long biased walk is far below any float64. It is fraction * unit^power.
type scaled struct {
	fraction float64
	power    int
}

const (
	unitBits = 400
	unit     = 1 << unitBits
)

// normal brings a fraction that is not 0 between 1/unit and unit.
func (a scaled) normal() scaled {
	for a.fraction > unit {
		a = scaled{a.fraction / unit, a.power + 1}
	}
	for a.fraction < 1.0/unit && a.fraction > 0 {
		a = scaled{a.fraction * unit, a.power - 1}
	}
	return a
}

func scale(x float64) scaled { return scaled{fraction: x}.normal() }

func (a scaled) times(b scaled) scaled {
	return scaled{a.fraction * b.fraction, a.power + b.power}.normal()
}

func (a scaled) over(b scaled) scaled {
	return scaled{a.fraction / b.fraction, a.power - b.power}.normal()
}

func (a scaled) plus(b scaled) scaled {
	switch {
	case a.power == b.power:
		return scaled{a.fraction + b.fraction, a.power}.normal()
	case a.fraction == 0:
		return b
	case b.fraction == 0:
		return a
	case a.power < b.power:
		a, b = b, a
	}
	return scaled{a.fraction + math.Ldexp(b.fraction, (b.power-a.power)*unitBits), a.power}.normal()
}

func (a scaled) float() float64 { return math.Ldexp(a.fraction, a.power*unitBits) }
