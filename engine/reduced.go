package engine

import (
	"context"
	"time"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// retraceTime is how long the model's own states are searched for an error that a reduced model has met.
const retraceTime = 5 * time.Second

// answer runs a call that only needs the value of f, and so may reduce the model.
//
// An error would then show a state that stands for others, and that may be out of
// reach itself. So the call is made again on the model as it is, and the first
// error stands only if that runs into a limit.
func (c *Checker) answer(ctx context.Context, options Options, f pctl.Formula, work func(*call) (Result, error)) (result Result, err error) {
	reduced := false
	attempt := func(call *call) (err error) {
		result, err = work(call)
		result.Warnings, result.Stats = call.Warnings, call.stats()
		reduced = len(call.Reductions) > 0
		return err
	}
	err = c.duringOn(ctx, options, f, !options.NoReduce, attempt)
	if err == nil || !reduced || options.NoReduce {
		return result, err
	}
	first := result
	if options.Timeout <= 0 || options.Timeout > retraceTime {
		options.Timeout = retraceTime
	}
	if again := c.duringWith(ctx, options, f, attempt); again != nil || result.Status == Done {
		return result, again
	}
	return first, err
}
