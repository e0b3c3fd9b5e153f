package experiment

import (
	"bufio"
	"fmt"
	"io"
	"slices"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
)

// A listing writes the lines of print and printall filters, before their result.
type listing struct {
	to     io.Writer
	record *report.Record
	lines  *bufio.Writer // nil until the first line
}

func (l *listing) begin(r *report.Record) { l.record = r }

func (l *listing) add(state []lang.Variable, value engine.Result) {
	if l.record == nil {
		return // a witness or an export evaluates the filter again
	}
	if l.lines == nil {
		l.lines = bufio.NewWriter(l.to)
		fmt.Fprintf(l.lines, "Printed by %s\n", console.OneLine(l.record.Subject()))
	}
	var r report.Record
	r.SetResult(value)
	line := "  " + console.Escape(lang.Format(state)) + "  " + r.Shown()
	if bounds, ok := r.Bounds(); ok && r.Value == nil {
		line += " " + report.Interval(bounds)
	}
	if len(line) >= l.lines.Available() {
		l.flush() // the progress line must not land inside a line
	}
	fmt.Fprintln(l.lines, line)
}

func (l *listing) end() {
	if l.lines != nil {
		fmt.Fprintln(l.lines)
		l.flush()
	}
	l.record, l.lines = nil, nil
}

// flush leaves a failure to be reported by the result, which goes the same way.
func (l *listing) flush() { _ = l.lines.Flush() }

func prints(f pctl.Formula, seen map[pctl.Formula]bool) bool {
	if seen[f] {
		return false
	}
	seen[f] = true
	var operands []pctl.Formula
	switch f := f.(type) {
	case *pctl.Filter:
		if f.Op == pctl.FilterPrint || f.Op == pctl.FilterPrintAll {
			return true
		}
		operands = []pctl.Formula{f.Of, f.States}
	case *pctl.Apply:
		operands = f.Args
	case *pctl.Prob:
		operands = []pctl.Formula{f.Path.Stay, f.Path.Goal}
	case *pctl.Exists:
		operands = []pctl.Formula{f.Path.Stay, f.Path.Goal}
	case *pctl.ForAll:
		operands = []pctl.Formula{f.Path.Stay, f.Path.Goal}
	case *pctl.Share:
		operands = []pctl.Formula{f.Of}
	case *pctl.Expected:
		operands = []pctl.Formula{f.Goal}
	}
	return slices.ContainsFunc(operands, func(operand pctl.Formula) bool { return prints(operand, seen) })
}
