package interval

import "math"

// A Precision says how narrow an enclosure has to be.
type Precision struct {
	// Epsilon is the width that is enough: relative to the value, unless Absolute.
	Epsilon  float64
	Absolute bool
	// If Decides, any enclosure that clearly excludes Threshold is enough too.
	Decides   bool
	Threshold float64
	// Rounding is the relative error that floating point may have added so far.
	// "Clearly" means by more than this.
	Rounding *float64
	// Offset is added to an enclosure before it is judged: the part of the value
	// that is known from elsewhere.
	Offset Interval
	// Report, if not nil, is told the bounds as they close in.
	Report func(Interval)
}

// Met reports whether v is good enough.
func (p *Precision) Met(v Interval) bool {
	v = Add(v, p.Offset)
	return v.Width() <= p.enough(v.Least()) && !math.IsInf(v.Width(), 0) || p.Decides && p.Excludes(v)
}

// Excludes reports whether v lies clearly on one side of the threshold.
func (p *Precision) Excludes(v Interval) bool { return !v.Widen(*p.Rounding).Contains(p.Threshold) }

// Aim estimates the width at which Met will hold for the number that v encloses.
func (p *Precision) Aim(v Interval) float64 {
	v = Add(v, p.Offset)
	size := v.Least()
	if size == 0 {
		size = v.Most() / 64
	}
	if math.IsInf(size, 0) {
		size = 1
	}
	if distance := math.Abs(v.Mid() - p.Threshold); p.Decides && distance < math.Inf(1) {
		return max(p.enough(size), min(distance, v.Width())/8)
	}
	return p.enough(size)
}

// Tell passes bounds to Report.
func (p *Precision) Tell(v Interval) {
	if p.Report != nil {
		p.Report(Add(v, p.Offset))
	}
}

func (p *Precision) enough(size float64) float64 {
	switch {
	case p.Decides:
		return size * *p.Rounding
	case p.Absolute:
		return p.Epsilon
	}
	return p.Epsilon * size
}
