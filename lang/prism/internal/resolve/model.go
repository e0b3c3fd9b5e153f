package resolve

import (
	"math"

	"github.com/flyfast-mc/flyfast/lang/internal/chain"
	"github.com/flyfast-mc/flyfast/lang/internal/expr"
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/parse"
)

// A Model is a Program with values for its constants.
type Model struct {
	System *chain.System
	// Actions lists the actions that modules have, in the order of their first use.
	Actions []string

	program *Program
	scope   *scope
	// variables holds a node for each of System.Vars, once all have their ranges.
	variables []*expr.Node
	actions   map[string]bool
	rewards   [][]chain.RewardItem
	// lastWrite is the branch that last assigned each variable.
	lastWrite []*chain.Branch
}

// Resolve checks the whole model. If values is nil, the open constants stay
// unknown, and the System cannot be compiled.
func (p *Program) Resolve(values Values, budget *syntax.Budget) *Model {
	m := &Model{program: p, System: &chain.System{Kind: p.File.Kind}, actions: map[string]bool{}}
	m.scope = &scope{model: m, builder: &expr.Builder{Budget: budget}, values: values}
	if p.translated != nil {
		m.translate(p.translated)
		return m
	}
	if p.outline != nil {
		m.adopt(p.outline)
		return m
	}
	for _, d := range p.File.Definitions {
		if d.Kind == parse.Constant {
			m.scope.value(d)
		}
	}
	m.declareVariables()
	for _, d := range p.File.Definitions {
		m.scope.value(d)
	}
	processes := make([]*process, len(p.modules))
	for _, copies := range [...]bool{false, true} { // a mistake in an original is reported there
		for i, mod := range p.modules {
			if mod.isCopy() == copies {
				m.inModule(mod, func(s *scope) { processes[i] = s.module(mod) })
			}
		}
	}
	m.System.Syncs = m.compose(processes)
	if p.File.Init != nil {
		m.System.Init, m.System.InitPos = m.scope.typed(p.File.Init, syntax.Bool, "an init block"), p.File.InitPos
	}
	for _, r := range p.File.Rewards {
		m.rewards = append(m.rewards, m.rewardItems(r))
	}
	return m
}

// adopt takes the variables and labels of a foreign model. The system gets no commands.
func (m *Model) adopt(outline *foreign.Outline) {
	builder := m.scope.builder
	m.System.Vars, m.System.Words, m.System.Start = outline.Vars, outline.Words, make([]uint64, outline.Words)
	m.variables = make([]*expr.Node, len(outline.Vars))
	for id, v := range outline.Vars {
		m.variables[id] = builder.Variable(m.program.Variables[id].Pos, v)
	}
	m.scope.done = map[*parse.Definition]*expr.Node{}
	for _, label := range outline.Labels {
		m.scope.done[m.program.labels[label.Name]] = builder.Opaque(label.Holds)
	}
}

// inModule runs pass in the scope of mod, which is nil for the globals.
func (m *Model) inModule(mod *module, pass func(*scope)) {
	if !mod.isCopy() {
		pass(m.scope)
		return
	}
	s := &scope{model: m, builder: m.scope.builder, values: m.scope.values, renaming: mod}
	if err := syntax.Try(func() { pass(s) }); err != nil {
		err.Message += ", in the renamed copy " + mod.Name + " at " + mod.Pos.String()
		syntax.Raise(err)
	}
}

func (m *Model) declareVariables() {
	declared, system := m.program.Variables, m.System
	vars, starts := make([]expr.Var, len(declared)), make([]int64, len(declared))
	for id, v := range declared {
		vars[id] = expr.Var{Name: v.Name, Type: v.declaration.Type, ID: id}
		m.inModule(v.owner, func(s *scope) { starts[id] = s.variable(v.declaration, &vars[id]) })
		system.Vars = append(system.Vars, &vars[id])
	}
	system.Words = expr.Pack(system.Vars)
	system.Start = make([]uint64, system.Words)
	m.lastWrite = make([]*chain.Branch, len(vars))
	for id, v := range system.Vars {
		if v.Word >= MaxWords && m.scope.values != nil {
			syntax.Fail(declared[id].Pos, "with %s, a state is wider than the limit of %d bits", v.Name, 64*MaxWords)
		}
		v.Set(system.Start, starts[id])
		m.variables = append(m.variables, m.scope.builder.Variable(declared[id].Pos, v))
	}
}

// variable sets the range of v, and returns its initial value.
func (s *scope) variable(d *parse.Variable, v *expr.Var) (start int64) {
	v.Lo, v.Hi, v.Unbounded = math.MinInt32, math.MaxInt32, d.Lo == nil && d.Type == syntax.Int
	if d.Type == syntax.Bool {
		v.Lo, v.Hi = 0, 1
	}
	if d.Lo != nil {
		lo, loKnown := s.constant(d.Lo, syntax.Int, "the end of a range")
		hi, hiKnown := s.constant(d.Hi, syntax.Int, "the end of a range")
		if loKnown && hiKnown {
			v.Lo, v.Hi, start = int64(lo), int64(hi), int64(lo)
		}
		if v.Lo >= v.Hi {
			syntax.Fail(d.Lo.Start(), "the range [%d..%d] of %s must have at least two values", v.Lo, v.Hi, v.Name)
		}
	}
	if d.Init == nil {
		return start
	}
	if file := s.model.program.File; file.Init != nil {
		syntax.FailHint(d.Init.Start(), "move the condition into the block at "+file.InitPos.String(),
			"%s cannot have an initial value, since the model has an init block", v.Name)
	}
	if value, known := s.constant(d.Init, d.Type, "the initial value of "+v.Name); known {
		if start = int64(value); start < v.Lo || start > v.Hi {
			syntax.Fail(d.Init.Start(), "the initial value %d of %s is outside its range [%d..%d]", start, v.Name, v.Lo, v.Hi)
		}
	}
	return start
}

func (m *Model) rewardItems(r parse.Rewards) []chain.RewardItem {
	items := make([]chain.RewardItem, len(r.Items))
	for i, item := range r.Items {
		m.scope.builder.Budget.Charge(item.Guard.Pos, commandBytes)
		items[i] = chain.RewardItem{
			Pos:   item.Value.Start(),
			Guard: m.scope.typed(item.Guard, syntax.Bool, "the guard of a reward"),
			Value: m.scope.typed(item.Value, syntax.Double, "a reward"),
		}
		if item.Action != nil {
			m.checkAction(*item.Action)
			items[i].OnAction, items[i].Action = true, item.Action.Name
		}
	}
	return items
}

func (m *Model) checkAction(action parse.Ident) {
	if action.Name != "" && !m.actions[action.Name] {
		syntax.FailHint(action.Pos, suggest(action.Name, m.actions), "unknown action %s", action.Name)
	}
}
