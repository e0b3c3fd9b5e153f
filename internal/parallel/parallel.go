// Package parallel spreads a loop over workers.
package parallel

import (
	"cmp"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// For calls body on chunks that cover [0, n), from up to workers goroutines,
// and stops handing out chunks at the first error. The caller is worker 0, so
// a loop of one chunk starts no goroutine.
func For(workers, n, chunk int, body func(worker, from, to int) error) error {
	if workers > 1 && n > chunk {
		return fork(min(workers, (n+chunk-1)/chunk), n, chunk, body)
	}
	for from := 0; from < n; from += chunk {
		if err := body(0, from, min(from+chunk, n)); err != nil {
			return err
		}
	}
	return nil
}

// Each is For for a body that cannot fail.
func Each(workers, n, chunk int, body func(worker, from, to int)) {
	_ = For(workers, n, chunk, func(worker, from, to int) error {
		body(worker, from, to)
		return nil
	})
}

// Local is Each, but every worker starts with the same share of the range each
// time, and takes from the others' shares only when its own is done. Loops over
// the same data then find it in the cache of the core that last wrote it.
func Local(workers, n, chunk int, body func(worker, from, to int)) {
	workers = min(workers, (n+chunk-1)/chunk)
	if workers <= 1 {
		Each(1, n, chunk, body)
		return
	}
	taken := make([]struct {
		atomic.Int64
		_ [56]byte
	}, workers)
	_ = together(workers, func(worker int) error {
		for i := range workers {
			share := (worker + i) % workers
			start, end := n*share/workers, n*(share+1)/workers
			for to := end - int(taken[share].Add(int64(chunk))) + chunk; to > start; to = end - int(taken[share].Add(int64(chunk))) + chunk {
				body(worker, max(to-chunk, start), to)
			}
		}
		return nil
	})
}

func fork(workers, n, chunk int, body func(worker, from, to int) error) error {
	var next atomic.Int64
	return together(workers, func(worker int) error {
		for {
			from := int(next.Add(int64(chunk))) - chunk
			if from >= n {
				return nil
			}
			if err := body(worker, from, min(from+chunk, n)); err != nil {
				next.Store(int64(n))
				return err
			}
		}
	})
}

// together runs work for each worker, and returns an error if any does. When
// worker 0 returns there must be nothing left to take, for the others may never start.
func together(workers int, work func(worker int) error) error {
	var group errgroup.Group
	var lent sync.WaitGroup
	var running atomic.Int32
	errs, tasks := make([]error, workers), make([]task, workers)
	running.Store(int32(workers - 1))
	for worker := 1; worker < workers; worker++ {
		lent.Add(1)
		t := &tasks[worker]
		t.run, t.done = func() { errs[worker] = work(worker) }, func() { lent.Done(); running.Add(-1) }
		if !handOver(t) {
			group.Go(func() error {
				t.run()
				go standBy()
				t.done()
				return errs[worker]
			})
		}
	}
	own := work(0)
	for i := range tasks {
		tasks[i].takeBack()
	}
	spin(func() bool { return running.Load() == 0 })
	lent.Wait()
	return cmp.Or(own, group.Wait(), cmp.Or(errs...))
}
