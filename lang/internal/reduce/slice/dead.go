package slice

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
)

const (
	// maxLocations and maxData limit the analysis of one control.
	maxLocations = 256
	maxData      = 64
)

// A control is some variables of one word that say where a module is in its program:
// it alone writes them, and only with constants. Their bits are a location.
type control struct {
	vars []*expr.Var
	word int32
	mask uint64
	// data are variables that only this module reads. A set of them is a bit for each.
	data []*expr.Var
	// locations holds all that the module can reach, and is closed under its commands.
	locations []location
}

type location struct {
	bits  uint64
	edges []edge
	// live are the data that may be read before they are written. varied may have
	// several values here, and the others have those in values.
	live, varied uint64
	values       []int64
}

// An edge is a branch of a command that may be enabled.
type edge struct {
	to      int
	written uint64
	// values holds what the data are after it, where known says that this is a constant.
	known  uint64
	values []int64
}

// dead returns the data that are worth a reset at l.
func (l *location) dead() uint64 { return l.varied &^ l.live }

// findControls tries, for each module, its truths together and the number that it sets most often.
func findControls(system *chain.System, uses []usage, modules [][]*chain.Command) (controls []*control) {
	owned := make([][]*expr.Var, len(modules))
	for _, v := range system.Vars {
		if u := &uses[v.ID]; u.writer >= 0 {
			owned[u.writer] = append(owned[u.writer], v)
		}
	}
	box := expr.NewBox(system.Vars, maxWork/16)
	for module, vars := range owned {
		if len(vars) < 2 {
			continue
		}
		var truths, counter []*expr.Var
		for _, v := range vars {
			switch u := &uses[v.ID]; {
			case u.computed || !u.decides:
			case v.Type == syntax.Bool:
				if truths == nil || truths[0].Word == v.Word {
					truths = append(truths, v)
				}
			case counter == nil || len(u.updates) > len(uses[counter[0].ID].updates):
				counter = []*expr.Var{v}
			}
		}
		for _, chosen := range [][]*expr.Var{truths, counter} {
			c := newControl(chosen, vars, func(v *expr.Var) bool { return uses[v.ID].reader == module })
			if c != nil && c.explore(system, box, modules[module]) {
				c.propagate()
				controls = append(controls, c)
			}
		}
	}
	return controls
}

func newControl(vars, owned []*expr.Var, private func(*expr.Var) bool) *control {
	if vars == nil {
		return nil
	}
	c := &control{vars: vars, word: vars[0].Word}
	for _, v := range vars {
		c.mask |= v.Bits()
	}
	for _, v := range owned {
		if private(v) && !slices.Contains(vars, v) && len(c.data) < maxData {
			c.data = append(c.data, v)
		}
	}
	if c.data == nil {
		return nil
	}
	return c
}

// locate returns the number of the location with these bits, which it adds if need be.
func (c *control) locate(bits uint64) int {
	at := slices.IndexFunc(c.locations, func(l location) bool { return l.bits == bits })
	if at < 0 {
		at, c.locations = len(c.locations), append(c.locations, location{bits: bits})
	}
	return at
}

// explore finds the locations and their edges, and reports whether they are few enough.
// With an init block it starts from one valuation, and the rest may go without resets.
func (c *control) explore(system *chain.System, box *expr.Box, commands []*chain.Command) bool {
	defer box.Undo(box.Mark())
	c.locate(system.Start[c.word] & c.mask)
	for _, v := range c.data {
		c.locations[0].values = append(c.locations[0].values, v.Value(system.Start))
	}
	for at := 0; at < len(c.locations); at++ { //nolint:intrange // the list grows
		for _, v := range c.vars {
			box.Set(v, expr.Point(float64(int64(c.locations[at].bits>>v.Shift&v.Mask)+v.Lo)))
		}
		for _, command := range commands {
			c.follow(at, box, command)
			if len(c.locations) > maxLocations || box.Exhausted() {
				return false
			}
		}
	}
	return true
}

// follow adds what a command reads at a location, and where it leads.
func (c *control) follow(at int, box *expr.Box, command *chain.Command) {
	read := func(v *expr.Var) {
		if i := slices.Index(c.data, v); i >= 0 {
			c.locations[at].live |= 1 << i
		}
	}
	box.Reads(command.Guard, read)
	if box.Enclose(command.Guard) == expr.Point(0) {
		return
	}
	for _, b := range command.Branches {
		box.Reads(b.Prob, read)
		for _, a := range b.Assigns {
			box.Reads(a.Value, read)
		}
	}
	defer box.Undo(box.Mark())
	box.Assume(command.Guard)
	for _, b := range command.Branches {
		e := c.edgeOf(c.locations[at].bits, box, b)
		c.locations[at].edges = append(c.locations[at].edges, e)
	}
}

func (c *control) edgeOf(bits uint64, box *expr.Box, b chain.Branch) edge {
	e := edge{values: make([]int64, len(c.data))}
	box.Work += len(c.data)
	for i, v := range c.data {
		after := box.Range(v)
		if at := slices.IndexFunc(b.Assigns, func(a chain.Assign) bool { return a.Var == v }); at >= 0 {
			after, e.written = box.Enclose(b.Assigns[at].Value), e.written|1<<i
		}
		if after.IsPoint() {
			e.known, e.values[i] = e.known|1<<i, int64(after.Lo)
		}
	}
	for _, a := range b.Assigns {
		value, _ := a.Value.Constant()
		if v := a.Var; slices.Contains(c.vars, v) && int64(value) >= v.Lo && int64(value) <= v.Hi {
			bits = bits&^v.Bits() | v.Place(uint64(int64(value)-v.Lo))
		}
	}
	e.to = c.locate(bits)
	return e
}

// propagate carries live backward along the edges, and values forward. Only live
// bears on what is sound: values spare the resets that the model does itself.
func (c *control) propagate() {
	for changed := true; changed; {
		changed = false
		for at := range c.locations {
			from := &c.locations[at]
			for _, e := range from.edges {
				to := &c.locations[e.to]
				live, varied := from.live|to.live&^e.written, e.arrive(from, to)
				changed = changed || live != from.live || varied != to.varied
				from.live, to.varied = live, varied
			}
		}
	}
}

// arrive returns the data that vary at the end of the edge, once it counts.
func (e *edge) arrive(from, to *location) uint64 {
	varied, first := to.varied|(from.varied|e.written)&^e.known, to.values == nil
	for i, value := range from.values {
		if e.known>>i&1 == 1 {
			value = e.values[i]
		}
		if first {
			to.values = append(to.values, value)
		} else if to.values[i] != value {
			varied |= 1 << i
		}
	}
	return varied
}
