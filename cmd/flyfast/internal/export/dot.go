package export

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// Past these limits Graphviz takes minutes, and nobody can read the picture.
const (
	maxDotStates = 1000
	maxDotEdges  = 5000
	maxDotBytes  = 1 << 20
)

// errTooLarge reports a graph that is not worth drawing.
var errTooLarge = fmt.Errorf("the graph is too large to draw (over %d states, %d transitions or 1M of text); "+
	"use smaller constants, or a step bound such as F<=3, or -exportstates", maxDotStates, maxDotEdges)

// Dot writes one Graphviz graph per result, whole or not at all.
type Dot struct {
	w             io.Writer
	graph         strings.Builder
	states, edges int
}

// NewDot returns a writer to w.
func NewDot(w io.Writer) *Dot { return &Dot{w: w} }

// Begin starts on the graph of a result.
func (d *Dot) Begin(r *report.Record) {
	*d = Dot{w: d.w}
	title := []string{r.Title()}
	if settings := r.Settings(); len(settings) > 0 {
		title = append(title, settings.String())
	}
	fmt.Fprintf(&d.graph, "digraph chain {\n  label=%s;\n  labelloc=t;\n  node [shape=box, style=\"rounded,filled\", fillcolor=white];\n", label(title))
}

// Add draws one state and its transitions, or fails if the graph is too large.
func (d *Dot) Add(state engine.ExploredState) error {
	d.states, d.edges = d.states+1, d.edges+len(state.Edges)
	if d.states > maxDotStates || d.edges > maxDotEdges || d.graph.Len() > maxDotBytes {
		return errTooLarge
	}
	const variablesPerLine = 4
	var lines []string
	for i, v := range state.State {
		if text := v.Name + "=" + v.String(); i%variablesPerLine == 0 {
			lines = append(lines, text)
		} else {
			lines[len(lines)-1] += ", " + text
		}
	}
	b, look := state.Bounds, ""
	if b.Lower == b.Upper {
		lines = append(lines, report.Supported(b.Lower, b))
	} else {
		lines = append(lines, report.Interval(b))
	}
	switch {
	case len(state.Edges) > 0:
	case b.Lower == b.Upper:
		look = ", fillcolor=gray90"
	default:
		look = `, style="rounded,dashed"`
	}
	if state.Initial {
		look += ", penwidth=2.5"
	}
	fmt.Fprintf(&d.graph, "  %d [label=%s%s];\n", state.ID, label(lines), look)
	if len(state.Choices) == 0 {
		d.addEdges(strconv.Itoa(state.ID), state.Edges, "")
	}
	for k, choice := range state.Choices {
		d.addChoice(state.ID, k, choice)
	}
	return nil
}

// addChoice draws a choice as a dot, from which its transitions start. The best one is bold.
func (d *Dot) addChoice(state, k int, choice engine.Choice) {
	name, look := choice.Action, ""
	if name == "" && len(choice.Lines) > 0 {
		name = "line " + linesOf(choice.ChoiceName)
	}
	if choice.Best {
		look = ", penwidth=2.5"
	}
	node := fmt.Sprintf("c%d_%d", state, k)
	fmt.Fprintf(&d.graph, "  %s [shape=point, fillcolor=black];\n  %d -> %[1]s [label=%[3]s, arrowhead=none%s];\n", node, state, label([]string{" " + name}), look)
	d.addEdges(node, choice.Edges, look)
}

// addEdges labels transitions with their rates in a CTMC, and else with their probabilities.
func (d *Dot) addEdges(from string, edges []engine.Edge, look string) {
	for _, edge := range edges {
		fmt.Fprintf(&d.graph, "  %s -> %d [label=\" %.6g\"%s];\n", from, edge.To, cmp.Or(edge.Rate, edge.Probability), look)
	}
}

// End writes the graph, unless there was a failure, which it returns.
func (d *Dot) End(failure error) error {
	if failure != nil || d.states == 0 {
		return failure
	}
	_, err := io.WriteString(d.w, d.graph.String()+"}\n")
	return err
}

// label quotes lines so that Graphviz reads no escape or entity into them.
func label(lines []string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")
	for i, line := range lines {
		lines[i] = escape.Replace(console.OneLine(line))
	}
	return `"` + strings.Join(lines, `\n`) + `"`
}
