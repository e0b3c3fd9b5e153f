package query

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/formula"
	"github.com/flyfast-mc/flyfast/engine/internal/region"
	"github.com/flyfast-mc/flyfast/engine/internal/run"
)

// A Call is what evaluation and the solvers share during one call of the engine.
type Call struct {
	run.Run
	// Nodes is where a solver gets the nodes of operators that it derives.
	Nodes *formula.Table
	// Hits and Misses count the look-ups of operators' earlier results.
	Hits, Misses int64
	// Warnings are for the user.
	Warnings []string

	sizes map[*formula.Node]Size
}

// A Size is how much of a model was stored.
type Size struct{ States, Transitions, Choices int64 }

// Warn adds a warning, unless it has been given.
func (c *Call) Warn(text string) {
	if !slices.Contains(c.Warnings, text) {
		c.Warnings = append(c.Warnings, text)
	}
}

// NoteSize records the most that an operator or a filter has stored.
func (c *Call) NoteSize(n *formula.Node, s Size) {
	if c.sizes == nil {
		c.sizes = map[*formula.Node]Size{}
	}
	old := c.sizes[n]
	c.sizes[n] = Size{States: max(old.States, s.States), Transitions: max(old.Transitions, s.Transitions), Choices: max(old.Choices, s.Choices)}
}

// NoteRegion records the size of an operator's region.
func (c *Call) NoteRegion(n *formula.Node, r *region.Region) {
	c.NoteSize(n, Size{States: int64(r.Size()), Transitions: int64(r.Transitions), Choices: int64(r.Choices())})
	if c.ShortOfMemory && r.Broken && c.Allowance < math.MaxInt {
		// Otherwise each later call of an inner operator would fill the memory again.
		c.Allowance = min(c.Allowance, max(r.Seen()/2, 1024))
	}
}

// MoveSize counts what has been noted for one node as another's, for which it stood.
func (c *Call) MoveSize(from, to *formula.Node) {
	size := c.sizes[from]
	delete(c.sizes, from)
	c.NoteSize(to, size)
}

// SizeOf returns what has been noted for n.
func (c *Call) SizeOf(n *formula.Node) Size { return c.sizes[n] }

// TotalSize adds up what has been noted.
func (c *Call) TotalSize() (total Size) {
	for _, s := range c.sizes {
		total.States += s.States
		total.Transitions += s.Transitions
		total.Choices += s.Choices
	}
	return total
}
