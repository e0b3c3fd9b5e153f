package main

import (
	"cmp"
	"fmt"
	"time"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

const (
	// quickLimit is what -quick grants an engine that is not expected to answer.
	quickLimit = 15 * time.Second
	// manyRuns are for times of a few milliseconds.
	manyRuns = 201
)

// A contender is a command, and the samples taken of it.
type contender struct {
	series
	command []string
	limit   time.Duration
	read    func(process.Result) (answer, error)
	// runs is 0 to let the first run's time decide.
	runs int
	// beaten marks an engine that is not its peer's fastest.
	beaten bool
	// err says why there is no command.
	err error
}

// A timer runs contenders.
type timer struct{ tools *programs }

func (t *timer) sample(c *contender) error {
	r, err := process.Run(t.tools.ctx, c.limit, c.command)
	if err != nil {
		return err
	}
	x := sample{Seconds: r.Elapsed.Seconds(), Peak: r.Peak, PeakInherited: r.PeakInherited, Cut: r.Cut}
	if !r.Cut {
		if x.answer, err = c.read(r); err != nil {
			x.Failure = err.Error()
		}
		x.Seconds, x.Peak = cmp.Or(x.OwnSeconds, x.Seconds), x.Peak-x.IdleBytes
	}
	c.Samples = append(c.Samples, x)
	return nil
}

func (t *timer) wantsMore(c *contender) bool {
	taken := len(c.Samples)
	switch {
	case taken == 0:
		return true
	case !c.answered() || c.beaten:
		return false
	case t.tools.runs > 0:
		return taken < t.tools.runs
	case t.tools.quick && c.Peer != "" && c.Samples[0].Seconds >= 1:
		return false
	case c.runs > 0:
		return taken < c.runs
	}
	first := c.Samples[0].Seconds
	return first < 3 && taken < 5 || first < 10 && taken < 3
}

// inTurns runs the contenders one after the other, round by round, so that a
// drift in the machine's speed falls on all of them.
func (t *timer) inTurns(contenders ...*contender) ([]*series, error) {
	var all []*series
	for _, c := range contenders {
		if c.err != nil {
			return nil, c.err
		}
		all = append(all, &c.series)
	}
	for more := true; more; {
		more = false
		for _, c := range contenders {
			if !t.wantsMore(c) {
				continue
			}
			more = true
			if err := t.sample(c); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

// withPeers times the contenders, of which the first is FlyFast on q, and every peer on q.
func (t *timer) withPeers(q question, contenders ...*contender) ([]*series, error) {
	ours := contenders[0]
	if ours.err != nil {
		return nil, ours.err
	}
	if err := t.sample(ours); err != nil {
		return nil, err
	}
	for _, p := range t.tools.found {
		engines, err := t.tryEngines(p, q)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.name, err)
		}
		contenders = append(contenders, engines...)
	}
	return t.inTurns(contenders...)
}

// tryEngines runs each engine once. Unless the peer's are all wanted, it cuts one
// off when it cannot be the fastest any more.
func (t *timer) tryEngines(p peer, q question) ([]*contender, error) {
	model, err := t.tools.modelFile(q)
	if err != nil {
		return nil, err
	}
	best, tried := t.tools.limit, p.enginesFor(q)
	if t.tools.quick && !p.showsAll {
		tried = tried[:1]
		if q.hopeless {
			best = min(best, quickLimit)
		}
	}
	var engines []*contender
	for _, engine := range tried {
		c := &contender{series: series{Peer: p.name, Label: engine}, command: p.command(t.tools.options, q, model, engine), limit: best, read: p.read}
		if err := t.sample(c); err != nil {
			return nil, err
		}
		elapsed := time.Duration(c.last().Seconds * float64(time.Second))
		switch {
		case p.showsAll:
		case c.answered() && elapsed <= best:
			best, c.limit = elapsed, t.tools.limit
		default:
			c.beaten = true
		}
		engines = append(engines, c)
	}
	return engines, nil
}

// isLarge says whether the targets for large models apply.
func (s *study) isLarge(states float64) bool { return states >= sized(s, 1e6, 2e3) }

// sized chooses between the real thing and its stand-in for -small.
func sized[T any](s *study, full, small T) T {
	if s.small {
		return small
	}
	return full
}
