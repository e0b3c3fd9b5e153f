package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/engine"
)

type textWriter struct {
	w       io.Writer
	started bool
}

// NewText returns a Writer of one paragraph per result, for a person.
func NewText(w io.Writer) Writer { return &textWriter{w: w} }

func (t *textWriter) Write(r *Record) error {
	if r.Status == Failed && r.Test == nil {
		return nil // its message is on standard error
	}
	var b strings.Builder
	if t.started {
		b.WriteByte('\n')
	}
	t.started = true
	b.WriteString(console.OneLine(r.Title()) + "\n")
	line := func(label, text string) {
		if text != "" {
			fmt.Fprintf(&b, "  %-9s %s\n", label, console.OneLine(text))
		}
	}
	line("given", r.Settings().String())
	line("semantics", r.Meaning())
	if !r.Simulated || r.Value == nil || r.Value.Kind == engine.Truth {
		line("value", r.Shown())
	}
	if r.Simulated {
		r.estimateLines(line)
	}
	if bounds, ok := r.Bounds(); ok && r.Undecided {
		line("compared", Interval(bounds))
	} else if ok {
		line("bounds", Interval(bounds))
	} else if r.Compared != nil && !r.Simulated {
		line("compared", Interval(*r.Compared))
	}
	switch {
	case r.Simulated:
		line("sampled", r.effort()+" in "+r.duration())
	case r.Status != Failed:
		r.estimateLines(line)
		line("explored", r.stored()+" in "+r.duration())
		if r.Samples > 0 {
			line("sampled", r.effort())
		}
	}
	r.writeDetails(&b)
	_, err := io.WriteString(t.w, b.String())
	return err
}

// Shown is the value as a person sees it, or why there is none.
func (r *Record) Shown() string {
	if r.Value == nil {
		if r.Status == Failed {
			return "error"
		}
		return "unknown (" + string(r.Status) + ")"
	}
	if _, ok := r.Estimated(); ok && r.Simulated {
		if r.Value.Kind == engine.Truth {
			return r.Value.String() + " (estimate)"
		}
		return r.shownEstimate() + " (estimate)"
	}
	bounds, ok := r.Bounds()
	if !ok {
		return r.Value.String()
	}
	return r.Value.Shown(bounds)
}

// stored says how much of the model the result has needed.
func (r *Record) stored() string {
	text := Count(r.States, "state")
	if r.Choices != nil && *r.Choices > 0 {
		text += ", " + Count(*r.Choices, "choice")
	}
	return text + " and " + Count(r.Transitions, "transition")
}

func (r *Record) duration() string {
	return Duration(time.Duration(r.Seconds * float64(time.Second)))
}

// Meaning names the semantics and the system of a population's result.
func (r *Record) Meaning() string {
	text := r.Semantics
	if text == "meanfield" {
		text = "mean-field approximation"
	}
	if r.System != "" {
		text += ", system " + r.System
	}
	return text
}

// String gives the outcome with its reasons.
func (t *Test) String() string {
	text := map[Outcome]string{Pass: "passed", Fail: "FAILED", Skip: "skipped"}[t.Outcome]
	if t.Expected != "" {
		text += ", expected " + t.Expected
	}
	if t.Reason != "" {
		text += ": " + t.Reason
	}
	return text
}

// writeDetails adds the test and the witness below a result.
func (r *Record) writeDetails(b *strings.Builder) {
	if r.Test != nil {
		fmt.Fprintf(b, "  test      %s\n", console.OneLine(r.Test.String()))
	}
	w := r.Witness
	switch {
	case w == nil:
	case len(w.Steps) > 0 && w.Probability != nil:
		kind := ""
		if w.Counterexample {
			kind = "a counterexample: "
		}
		loop := ""
		if w.Loop > 0 {
			loop = fmt.Sprintf("; the state is then that of step %d, and the loop repeats for ever", len(w.Steps)-1-w.Loop)
		}
		fmt.Fprintf(b, "  witness   %s%s with probability %s%s\n", kind, Count(len(w.Steps)-1, "step"), format(float64(*w.Probability), 6), loop)
		writeSteps(b, w.Steps)
	case w.Status == engine.Done:
		fmt.Fprintf(b, "  witness   none: %s\n", console.OneLine(w.Reason))
	default:
		fmt.Fprintf(b, "  witness   unknown (%s)\n", console.OneLine(string(w.Status)))
	}
}

func writeSteps(w io.Writer, steps []Step) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	// A CTMC has one more column.
	timed := steps[len(steps)-1].Rate > 0
	rate := func(text string) string {
		if timed {
			return text + "\t"
		}
		return ""
	}
	fmt.Fprintf(table, "    step\taction\t%sprobability\tchanges\n", rate("rate"))
	fmt.Fprintf(table, "    0\t\t%s\t%s\n", rate(""), console.OneLine(steps[0].State.String()))
	for i, step := range steps[1:] {
		changes := "(none)"
		if len(step.Changes) > 0 {
			changes = console.OneLine(step.Changes.String())
		}
		fmt.Fprintf(table, "    %d\t%s\t%s%s\t%s\n", i+1, console.OneLine(step.Action), rate(format(step.Rate, 6)), format(step.Probability, 6), changes)
	}
	_ = table.Flush() // a strings.Builder cannot fail
}
