package lang

// Accuracy is the relative error that a model may make in each probability,
// rate, reward and quantity, against the model as it is written. A number too
// small for that, below 2^-1022, may be off by so much, but keeps its sign:
// what is positive is never handed over as 0.
const Accuracy = 0x1p-48

// An Approximate model may be further from the truth than [Accuracy] allows.
type Approximate interface {
	// Deviation covers all that the model has handed over so far, so it may
	// grow as states are expanded.
	Deviation() Deviation
}

// A Deviation says how far a model's numbers may be from the true ones.
type Deviation struct {
	// Relative bounds the relative error of each number.
	Relative float64
	// Absolute is what the errors beyond that may add to the probability of a
	// set of paths, or take from it.
	Absolute float64
	// Warnings name what was assumed, and is in neither figure.
	Warnings []string
}

// DeviationOf returns the deviation of any model. Relative is at least [Accuracy].
func DeviationOf(m Model) Deviation {
	var d Deviation
	if approximate, ok := m.(Approximate); ok {
		d = approximate.Deviation()
	}
	d.Relative = max(d.Relative, Accuracy)
	return d
}

// A Settling model has endless states that come ever closer to a cycle, though
// it may be unable to prove so.
type Settling interface {
	// Settled returns the model that takes this for granted, and warns if it
	// does. It has the same states as far as they go, so formulas carry over.
	// The checker uses it for questions that need the whole chain.
	// It is nil if the model has no such form.
	Settled() Model
}
