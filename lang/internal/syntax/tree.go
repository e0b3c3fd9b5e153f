package syntax

import "github.com/flyfast-mc/flyfast/lang"

// An Op says what an Expr is.
type Op uint8

// The forms of an expression, with the fields that they use.
const (
	BoolLit   Op = iota // Value is 0 or 1
	IntLit              // Value; Name is its text
	DoubleLit           // Value; Name is its text
	Name                // Name
	Label               // Name, without its quotes
	Call                // Name(Args...)

	Neg       // -Args[0]
	Not       // !Args[0]
	Pow       // two Args
	Mul       // two or more Args
	Div       // two Args
	Add       // two or more Args
	Sub       // two Args
	Less      // two Args
	LessEq    // two Args
	Greater   // two Args
	GreaterEq // two Args
	Equal     // two Args
	NotEqual  // two Args
	And       // two or more Args
	Or        // two or more Args
	Iff       // two Args
	Implies   // two Args
	If        // Args[0] ? Args[1] : Args[2]

	// The forms from here on look beyond one state. A Lowering takes them
	// apart, so a language never sees them in a leaf.

	Prob        // P=? [ Args[0] ]
	Share       // S=? [ Args[0] ]
	Exists      // E [ Args[0] ]
	ForAll      // A [ Args[0] ]
	Reward      // R{Args[1]}=? [ Args[0] ], where Args[0] is a Horizon and Args[1] is optional
	Steps       // T=? [ Args[0] ], where Args[0] is a Horizon
	Structure   // the Name in R{"name"}, which is no label
	Horizon     // Name is F, C, I, S or path; Args holds the goal, the step or the path, if any
	Threshold   // Args[0] is a P, S, R or T; Name is the comparison with Args[1]
	Filter      // filter(Name, Args...)
	Temporal    // Name is X, F, G, U, W or R; Args are its operands, then a Bound, or any of the next two
	RewardBound // rew{Args[1]} Args[0], where Args[0] is a Bound and Args[1] is optional
	StepBound   // steps Args[0], where Args[0] is a Bound
	Bound       // Name is a comparison with Args[0], or "[" for Args[0] to Args[1]
	Given       // Args[0] || Args[1], directly in a P
)

// Strategies says which strategies an operator asks about.
type Strategies uint8

// The suffixes of an operator.
const (
	Unspecified Strategies = iota // P
	Minimal                       // Pmin
	Maximal                       // Pmax
	OfGame                        // Pminmax and the like
)

// An Expr is an expression or a property, as it was written.
type Expr struct {
	Op Op
	// Strategies is what follows the letter of a P, R, S or T.
	Strategies Strategies
	height     int32
	// Pos is the operator, for a form that has one between its operands.
	Pos   lang.Position
	Name  string
	Value float64
	Args  []*Expr
}

// Start is the position of the expression's first operand or word.
func (e *Expr) Start() lang.Position {
	for len(e.Args) > 0 && e.Args[0].Pos.Offset < e.Pos.Offset {
		e = e.Args[0]
	}
	return e.Pos
}

// Walk calls visit for e and everything in it, from left to right.
func (e *Expr) Walk(visit func(*Expr)) {
	visit(e)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
}
