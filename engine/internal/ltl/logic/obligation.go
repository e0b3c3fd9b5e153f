package logic

// An Obligation is what the rest of a run has to satisfy: a combination of
// temporal operators by & and |. It is a binary decision diagram, so that equal
// combinations have one address, and a formula has finitely many.
type Obligation struct {
	branch
	id int32
}

// A branch stands for (operator & high) | low, where low implies high.
type branch struct {
	// operator is nil in the two constants.
	operator  *Term
	high, low *Obligation
}

// The obligations that are decided.
var (
	Failed = &Obligation{id: 0}
	Met    = &Obligation{id: 1}
)

// ID tells the obligations of one table apart.
func (o *Obligation) ID() int { return int(o.id) }

// Decided reports whether o is Met or Failed.
func (o *Obligation) Decided() bool { return o.operator == nil }

// Holds evaluates the obligation of a term that has no temporal operator.
func (o *Obligation) Holds(atom func(int) bool) bool {
	for !o.Decided() {
		if atom(int(o.operator.right.atom)) {
			o = o.high
		} else {
			o = o.low
		}
	}
	return o == Met
}

// Atoms calls visit for the atoms on which Holds depends.
func (o *Obligation) Atoms(visit func(atom int)) {
	o.operators(func(t *Term) { visit(int(t.right.atom)) })
}

// Rewards calls visit for the rewards that o is counting.
func (o *Obligation) Rewards(visit func(reward int)) {
	o.operators(func(t *Term) {
		for l := t.limits; l != nil; l = l.rest {
			visit(l.Reward)
		}
	})
}

func (o *Obligation) operators(visit func(*Term)) {
	seen := map[*Obligation]bool{}
	for stack := []*Obligation{o}; len(stack) > 0; {
		o, stack = stack[len(stack)-1], stack[:len(stack)-1]
		if !o.Decided() && !seen[o] {
			seen[o] = true
			visit(o.operator)
			stack = append(stack, o.high, o.low)
		}
	}
}

// What an obligation and a remembered result take, with their entries in the tables.
const (
	obligationBytes = 88
	resultBytes     = 48
)

// Obligations makes obligations.
type Obligations struct {
	terms    *Terms
	byBranch map[branch]*Obligation
	// joined remembers results during one change of an obligation.
	joined map[junction]*Obligation
}

type junction struct {
	a, b        int32
	conjunction bool
}

// NewObligations returns a table for the given terms.
func NewObligations(terms *Terms) *Obligations {
	return &Obligations{terms: terms, byBranch: map[branch]*Obligation{}, joined: map[junction]*Obligation{}}
}

func (os *Obligations) forget() {
	os.terms.account.refund(resultBytes * len(os.joined))
	if len(os.joined) > 64 { // clearing takes as long as the map once was
		os.joined = map[junction]*Obligation{}
	}
	clear(os.joined)
}

func (os *Obligations) branch(operator *Term, high, low *Obligation) *Obligation {
	if high == low || sameChain(operator, low.operator) && low.high == high {
		return low
	}
	b := branch{operator: operator, high: high, low: low}
	o := os.byBranch[b]
	if o == nil {
		o = &Obligation{branch: b, id: int32(len(os.byBranch)) + 2}
		os.byBranch[b] = o
		os.terms.account.Spend(obligationBytes)
	}
	return o
}

func (os *Obligations) single(s shape) *Obligation { return os.branch(os.terms.intern(s), Met, Failed) }

// cases returns what is left of o if an operator, which none of o's comes before, holds and if it fails.
func (o *Obligation) cases(operator *Term) (high, low *Obligation) {
	switch {
	case o.operator == operator:
		return o.high, o.low
	case sameChain(operator, o.operator):
		return o.high, o
	}
	return o, o
}

// join is a & b or a | b.
func (os *Obligations) join(conjunction bool, a, b *Obligation) *Obligation {
	if a.id > b.id {
		a, b = b, a
	}
	switch {
	case a == b, a == decisive(conjunction), os.terms.account.failed():
		return a
	case a.Decided():
		return b
	}
	key := junction{a: a.id, b: b.id, conjunction: conjunction}
	if o := os.joined[key]; o != nil {
		return o
	}
	first := a.operator
	if order, _ := compare(b.operator, first); order < 0 {
		first = b.operator
	}
	aHigh, aLow := a.cases(first)
	bHigh, bLow := b.cases(first)
	o := os.branch(first, os.join(conjunction, aHigh, bHigh), os.join(conjunction, aLow, bLow))
	os.joined[key] = o
	os.terms.account.Spend(resultBytes)
	return o
}

// decisive is the operand that decides a conjunction or a disjunction.
func decisive(conjunction bool) *Obligation { return truth(!conjunction) }

func truth(holds bool) *Obligation {
	if holds {
		return Met
	}
	return Failed
}

// substitute returns o with what by returns in the place of each operator.
func (os *Obligations) substitute(o *Obligation, by func(*Term) *Obligation) *Obligation {
	defer os.forget()
	done := map[*Obligation]*Obligation{}
	var visit func(*Obligation) *Obligation
	visit = func(o *Obligation) *Obligation {
		if o.Decided() || os.terms.account.failed() {
			return o
		}
		result := done[o]
		if result != nil {
			return result
		}
		switch operator := by(o.operator); operator {
		case Met:
			result = visit(o.high)
		case Failed:
			result = visit(o.low)
		default:
			result = os.join(false, os.join(true, operator, visit(o.high)), visit(o.low))
		}
		done[o] = result
		return result
	}
	return visit(o)
}
