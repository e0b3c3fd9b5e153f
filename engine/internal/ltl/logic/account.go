package logic

import "github.com/flyfast-mc/flyfast/store"

// installment is how many bytes an Account takes from its budget at once.
const installment = 16 << 10

// An Account charges small objects on the Go heap to a budget.
//
// One step of an automaton can take exponential work, deep in a recursion. So a
// limit does not unwind it by errors: the account remembers the limit, every
// recursion returns at once with any value, and the caller asks Settle.
type Account struct {
	Budget *store.Budget
	// Poll reports that time is up.
	Poll func() error

	charged, spent int64
	limit          error
}

// Spend notes an object of so many bytes. The collector takes as much again.
func (a *Account) Spend(bytes int) {
	a.spent += 2 * int64(bytes)
	if a.spent <= a.charged || a.limit != nil {
		return
	}
	more := a.spent - a.charged + installment
	if a.limit = a.Budget.Charge(more); a.limit == nil {
		a.charged += more
		a.limit = a.Poll()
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

// Free returns all that was charged.
func (a *Account) Free() {
	_ = a.Budget.Charge(-a.charged)
	a.charged, a.spent = 0, 0
}
