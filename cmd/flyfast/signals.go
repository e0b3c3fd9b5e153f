package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
)

const (
	// Catching signals takes two threads, which a shorter run is better off without.
	catchDelay = 5 * time.Millisecond
	// Tools such as timeout(1) signal the process and then its group; that is one request.
	signalEcho = 50 * time.Millisecond
)

// catchSignals calls stop at the first Ctrl-C or SIGTERM, and quits at the second.
func catchSignals(t *terminal, stop context.CancelFunc) {
	if t.interrupted == nil {
		var interrupt context.CancelFunc
		t.interrupted, interrupt = context.WithCancel(context.Background())
		listen(t, interrupt)
	}
	context.AfterFunc(t.interrupted, stop)
}

func listen(t *terminal, stop context.CancelFunc) {
	time.AfterFunc(catchDelay, func() {
		signals := make(chan os.Signal, 2)
		signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
		<-signals
		first := time.Now()
		stop()
		// The note waits for the console, which a stalled pipe can hold for ever.
		go t.Note("flyfast: stopping with the bounds so far; press Ctrl-C again to quit at once")
		for range signals {
			if time.Since(first) > signalEcho {
				os.Exit(int(exit.Limit))
			}
		}
	})
}
