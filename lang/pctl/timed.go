package pctl

// A TimedProb is the probability, in continuous time, of a path formula whose
// goal must hold at some time from From to To. To may be infinite. Path has no
// bound of its own.
type TimedProb struct {
	Path     Path
	From, To float64
}

// A TimedExpected is an expected reward in continuous time: what is earned up
// to Time if Horizon is Cumulative, or the state reward at Time if it is Instant.
type TimedExpected struct {
	Reward  *Reward
	Horizon Horizon
	Time    float64
}

func (*TimedProb) formula()     {}
func (*TimedExpected) formula() {}
