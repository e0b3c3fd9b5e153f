package engine

import (
	"context"
	"time"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// retraceTime is how long the model's own states are searched for an error that a reduced model has met.
const retraceTime = 5 * time.Second

// tryFewStates checks f on the model as it is, if that takes so few states that looking
// for reductions would cost more. Otherwise it takes its time off the options.
func (r *runner) tryFewStates(ctx context.Context, options *Options, f pctl.Formula) (result Result, answered bool) {
	if options.NoReduce || r.forms == nil {
		return Result{}, false
	}
	few := r.forms.FewStates()
	if few == 0 {
		return Result{}, false
	}
	plain, start := *options, time.Now()
	plain.NoReduce = true
	err := r.duringWith(ctx, plain, f, func(call *call) (err error) {
		call.Allowance, call.FixedAllowance = few, true
		result, err = r.check(call, f)
		result.Warnings, result.Stats = call.Warnings, call.stats()
		return err
	})
	options.spend(time.Since(start))
	return result, err == nil && result.Status != OutOfMemory
}

// spend takes some time off the Timeout, if there is one.
func (o *Options) spend(elapsed time.Duration) {
	if o.Timeout > 0 {
		o.Timeout = max(o.Timeout-elapsed, time.Millisecond)
	}
}

// answer runs a call that only needs the value of f, and so may reduce the model.
//
// An error would then show a state that stands for others, and that may be out of
// reach itself. So the call is made again on the model as it is, and the first
// error stands only if that runs into a limit.
func (r *runner) answer(ctx context.Context, options Options, f pctl.Formula, work func(*call) (Result, error)) (result Result, err error) {
	reduced, start := false, time.Now()
	attempt := func(call *call) (err error) {
		result, err = work(call)
		result.Warnings, result.Stats = call.Warnings, call.stats()
		reduced = len(call.Reductions) > 0
		return err
	}
	err = r.duringOn(ctx, options, f, !options.NoReduce, attempt)
	if err == nil || !reduced || options.NoReduce {
		return result, err
	}
	first := result
	if options.spend(time.Since(start)); options.Timeout <= 0 || options.Timeout > retraceTime {
		options.Timeout = retraceTime
	}
	if again := r.duringWith(ctx, options, f, attempt); again != nil || result.Status == Done {
		return result, again
	}
	return first, err
}
