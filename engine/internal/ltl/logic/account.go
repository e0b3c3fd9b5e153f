package logic

import (
	"github.com/flyfast-mc/flyfast/internal/heaplimit"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// installment is how many bytes an Account takes from its budget at once.
	installment = 16 << 10
	// leastLoan is how many it hands on to the heap at once.
	leastLoan = 2 << 20
)

// An Account charges small objects on the Go heap to a budget.
//
// One step of an automaton can take exponential work, deep in a recursion. So a
// limit does not unwind it by errors: the account remembers the limit, every
// recursion returns at once with any value, and the caller asks Settle.
type Account struct {
	Budget *store.Budget
	// Poll reports that time is up.
	Poll func() error

	charged, spent, lent int64
	limit                error
}

// Spend notes an object of so many bytes. The collector takes as much again.
func (a *Account) Spend(bytes int) {
	a.spent += 2 * int64(bytes)
	if a.spent <= a.charged || a.limit != nil {
		return
	}
	more := a.spent - a.charged + installment
	a.limit = a.Budget.Charge(more)
	if a.limit == nil {
		a.charged += more
		a.limit = a.Poll()
	}
	if a.charged-a.lent >= leastLoan {
		heaplimit.Lend(a.charged - a.lent)
		a.lent = a.charged
	}
}

func (a *Account) refund(bytes int) { a.spent -= 2 * int64(bytes) }

func (a *Account) failed() bool { return a.limit != nil }

// Settle returns the limit that was hit since the last call, if any. What was
// computed since then is void in that case.
func (a *Account) Settle() error {
	limit := a.limit
	a.limit = nil
	return limit
}

// Free returns all that was charged. The objects should be garbage by then.
func (a *Account) Free() {
	if a.lent > 0 {
		heaplimit.Return(a.lent)
	}
	_ = a.Budget.Charge(-a.charged)
	a.charged, a.spent, a.lent = 0, 0, 0
}
