package pctl

// An Annotated model can list all that its properties may name, so that it can be exported whole.
type Annotated interface {
	Annotations() Annotations
}

// Annotations are the labels, rewards and actions of a model. Their functions
// are called from several goroutines at once.
type Annotations struct {
	// Labels leave out "init" and "deadlock".
	Labels  []Label
	Rewards []NamedReward
	// Deadlock, if not nil, reports whether a state has its loop only because it has no other step.
	Deadlock func(state []uint64) (bool, error)
	// Branches calls visit for each transition out of state, in the order of the
	// Branches of every reward, and stops at its first error. If nil, that is the
	// order of the model's own expander, chooser or rater.
	Branches func(state []uint64, visit func(b Branch, action string) error) error
}

// A Label names a set of states.
type Label struct {
	Name  string
	Holds func(state []uint64) (bool, error)
}

// A NamedReward is a reward structure. Its name may be empty.
type NamedReward struct {
	Name   string
	Reward *Reward
}
