package pctl

// An LTL is a truth about one run in which temporal operators may nest: a [Now],
// a [Connective] or a [Temporal]. A [Path] is the case of one operator over
// state formulas.
type LTL interface{ ltl() }

// A Now holds if Of, a truth, holds in the first state of the run.
type Now struct{ Of Formula }

// A Connective is Not, And, Or, Implies, Equal or NotEqual of truths about one run.
type Connective struct {
	Op   Op
	Args []LTL
}

// A Temporal is an until, as in a [Path]: X f is true U[1,1] f, and G f is !F !f.
// In continuous time its steps are jumps.
type Temporal struct {
	// Goal must hold from some step between First and Last on, and Stay from
	// every step before that one. Last may be Unbounded.
	Stay, Goal  LTL
	First, Last int
	// Weak also accepts a run on which Stay holds up to and including Last.
	// It cannot have Rewards.
	Weak bool
	// Rewards must all be met by what the steps before Goal's have earned.
	Rewards []RewardBound
}

// A RewardBound compares a sum of rewards with Limit. Op is Less, LessEq,
// Greater, GreaterEq or Equal. The sum is exact: a number stands for the short
// decimal or the simple fraction that it rounds from, so ten times 0.1 is 1.
// In continuous time only firings may earn.
type RewardBound struct {
	Reward *Reward
	Op     Op
	Limit  float64
}

func (*Now) ltl()        {}
func (*Connective) ltl() {}
func (*Temporal) ltl()   {}

// Connect returns op applied to args.
func Connect(op Op, args ...LTL) *Connective { return &Connective{Op: op, Args: args} }

// LTL returns the same truth in the form that can nest.
func (p Path) LTL() LTL {
	until := &Temporal{Stay: &Now{p.Stay}, Goal: &Now{p.Goal}, First: p.First, Last: p.Last, Weak: p.Weak}
	if p.Negated {
		return Connect(Not, until)
	}
	return until
}

// An LTLProb is the probability that a run from the state satisfies Path. On a
// decision process it needs an [Optimum] or a threshold, as a [Prob] does.
type LTLProb struct {
	Path LTL
	// Given, if not nil, makes the probability a conditional one. That needs a
	// chain, and is an error in a state where Given has probability 0.
	Given LTL
}

// An LTLExists holds if some run of positive-probability steps satisfies Path.
type LTLExists struct{ Path LTL }

// An LTLForAll holds if every run of positive-probability steps satisfies Path.
type LTLForAll struct{ Path LTL }

// An LTLExpected is the expected reward up to the first state at which the run
// so far shows that Path holds; X always takes its step. It is infinite if that
// may never happen. Path must be co-safe: once its negations are pushed inward,
// every until without a last step must reach its goal.
type LTLExpected struct {
	Reward *Reward
	Path   LTL
}

func (*LTLProb) formula()     {}
func (*LTLExists) formula()   {}
func (*LTLForAll) formula()   {}
func (*LTLExpected) formula() {}
