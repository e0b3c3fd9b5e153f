package lang

// A DecisionProcess is a Model in which a strategy picks one of each state's
// choices. The expander that it has as a Model picks among them evenly, which
// is all that questions about the graph need; [Uniform] makes one.
type DecisionProcess interface {
	Model
	// NewChooser returns a chooser for one worker.
	NewChooser() Chooser
}

// A Chooser generates choices. One goroutine uses it at a time.
type Chooser interface {
	// Choices adds every choice of state to out: at least one, and always in the
	// same order. The probabilities of each sum to 1, and a target may come more
	// than once. If out refuses a transition, Choices returns that error, and
	// the checker calls again with more room.
	Choices(state []uint64, out *Choices) error
}

// Choices collects transitions, grouped into choices.
type Choices struct {
	Transitions
	// Ends holds, for each choice, the length of Probs after its last transition.
	Ends []uint32
}

// End closes a choice: it is made of the transitions added since the last call.
func (c *Choices) End() { c.Ends = append(c.Ends, uint32(len(c.Probs))) }

// A ChoiceNamer is a DecisionProcess whose choices have names. Strategies show them.
type ChoiceNamer interface {
	// ChoiceNames lists the choices of state, in the order of its Chooser.
	ChoiceNames(state []uint64) ([]ChoiceName, error)
}

// A ChoiceName tells people which choice is meant.
type ChoiceName struct {
	// Action may be empty, and several choices of a state may have the same one.
	Action string
	// Lines are those of the commands that make up the choice.
	Lines []int
}

// Uniform returns an expander that takes each choice with equal probability.
func Uniform(c Chooser) Expander { return &uniform{chooser: c} }

type uniform struct {
	chooser Chooser
	choices Choices
}

func (u *uniform) Successors(state []uint64, out *Transitions) error {
	first := len(out.Probs)
	u.choices.Transitions, u.choices.Ends = *out, u.choices.Ends[:0]
	err := u.chooser.Choices(state, &u.choices)
	*out, u.choices.Transitions = u.choices.Transitions, Transitions{}
	if err != nil {
		return err
	}
	for i := first; i < len(out.Probs); i++ {
		out.Probs[i] /= float64(len(u.choices.Ends))
	}
	return nil
}
