package pctl

// A Reward is what a chain earns as it runs. Its functions are called from
// several goroutines at once, must not keep state, and return finite numbers.
type Reward struct {
	// Step is the expected reward of the step that leaves state. In continuous
	// time it is the expected reward per unit of time in state, firings included.
	Step func(state []uint64) (float64, error)
	// State is the part of Step that is earned just by being in state.
	// Only Instant asks for it. If nil, it is Step.
	State func(state []uint64) (float64, error)
	// If Bounded, Step, State and Choices never leave [Min, Max]; either end may
	// be infinite. This is what encloses the states that were not explored.
	Bounded  bool
	Min, Max float64
	// Nominal says that Min or Max comes from the size of a machine integer, and
	// so says nothing about the model. Simulation takes such a reward as unbounded.
	Nominal bool
	// Choices is for a decision process. It appends to earned the expected reward
	// of each choice of state, in the order of the model's Chooser, with State
	// included. If nil, every choice earns Step.
	Choices func(state []uint64, earned []float64) ([]float64, error)
	// Branches calls visit for each transition out of state, and stops at its
	// first error. Only what needs the reward of a single run asks for it, such
	// as a bound on the reward. If nil, a transition earns what its choice or its
	// step is expected to, and in continuous time nothing.
	Branches func(state []uint64, visit func(Branch) error) error
}

// A Branch is one transition, with what it earns beside the State reward.
type Branch struct {
	// Target is good only during the visit.
	Target []uint64
	// Choice is its place among the choices of a decision process, and else 0.
	Choice int
	// Weight is its probability, given the choice in a decision process, or its rate.
	Weight float64
	Earned float64
}

// A Horizon says which rewards an Expected adds up.
type Horizon int

// The horizons, with their PRISM spelling.
const (
	Reach      Horizon = iota // F Goal: the steps until Goal holds; infinite if it may never
	Cumulative                // C<=Steps: the first Steps steps
	Total                     // C: all steps
	Instant                   // I=Steps: the state reward at that step
	LongRun                   // S: the mean per step, in the long run
)

// An Expected is the expected reward of a run from the state.
type Expected struct {
	Reward  *Reward
	Horizon Horizon
	Goal    Formula // for Reach
	Steps   int     // for Cumulative and Instant
}
