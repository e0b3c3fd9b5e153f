package lang

// A Kind says how a model moves.
type Kind int

// The kinds of model.
const (
	DTMC Kind = iota // by chance, in steps
	MDP              // by a strategy's choice and then by chance: see DecisionProcess
	CTMC             // by a race between rates: see ContinuousChain
)

// String returns the usual abbreviation.
func (k Kind) String() string { return [...]string{"DTMC", "MDP", "CTMC"}[k] }

// A Kinded model states its kind. A type needs this only if its values can be
// of several kinds, and so have methods that some of them do not use.
type Kinded interface{ Kind() Kind }

// KindOf returns the kind that m states, or else the one that its methods imply.
func KindOf(m Model) Kind {
	switch m := m.(type) {
	case Kinded:
		return m.Kind()
	case DecisionProcess:
		return MDP
	case ContinuousChain:
		return CTMC
	}
	return DTMC
}
