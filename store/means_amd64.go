package store

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// meansArgs is what the assembly reads.
type meansArgs struct {
	heads    *uint64
	targets  *uint32
	codes    unsafe.Pointer
	weights  *float64
	values   *pair
	ids      *uint32
	count    int
	out      *pair
	absorbed float64
	keep     float64
	// A mean over n transitions is multiplied by outward + n*widening, and moved by
	// underflow. All three are 0 for a plain sweep.
	outward, widening, underflow pair
}

// fastMeans is means with both numbers of a pair in one SSE register, and with
// the values of later rows prefetched. Go can express neither.
func (r *Rows) fastMeans(s Sweep, values []pair, ids []uint32, out []pair) bool {
	if r.plain != nil || !cpu.X86.HasSSE3 || uintptr(unsafe.Pointer(&values[0]))%16 != 0 {
		return false
	}
	args := meansArgs{
		heads: &r.heads[0], targets: &r.Targets[0], weights: &r.weights[0], values: &values[0],
		ids: &ids[0], count: len(ids), out: unsafe.SliceData(out), absorbed: s.Absorbed, keep: s.Keep,
	}
	if s.Outward != 0 {
		args.outward = pair{1 - (s.Outward + perState), 1 + (s.Outward + perState)}
		args.widening = pair{-perTransition, perTransition}
		args.underflow = pair{-underflowError, underflowError}
	}
	if r.narrow != nil {
		args.codes = unsafe.Pointer(&r.narrow[0])
		meansNarrow(&args)
	} else {
		args.codes = unsafe.Pointer(&r.wide[0])
		meansWide(&args)
	}
	return true
}

//go:noescape
func meansNarrow(args *meansArgs)

//go:noescape
func meansWide(args *meansArgs)
