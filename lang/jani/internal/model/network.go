package model

import (
	"maps"
	"slices"
	"strconv"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/jani/internal/document"
)

// lookUp returns what v names, or fails.
func lookUp[T any](v document.Value, what string, known map[string]T) T {
	found, ok := known[v.Text()]
	if !ok {
		syntax.FailHint(v.Pos(), syntax.Suggest(v.Text(), slices.Collect(maps.Keys(known))), "unknown %s %.100s", what, v.Text())
	}
	return found
}

func atLeastOne(list document.Value, what string) []document.Value {
	items := list.Items()
	if len(items) == 0 {
		syntax.Fail(list.Pos(), "there must be at least one %s", what)
	}
	return items
}

// action returns "" for one that is left out.
func (r *reader) action(v document.Value) string {
	if !v.Exists() || v.IsNull() {
		return ""
	}
	lookUp(v, "action", r.actions)
	return v.Text()
}

func (r *reader) automata(list document.Value) map[string]*Automaton {
	automata := map[string]*Automaton{}
	for _, item := range list.Items() {
		a := r.automaton(item)
		if automata[a.Name] != nil {
			syntax.Fail(item.Need("name").Pos(), "%s is already the name of an automaton", a.Name)
		}
		automata[a.Name] = a
	}
	return automata
}

func (r *reader) automaton(v document.Value) *Automaton {
	v.Known("name", "variables", "functions", "restrict-initial", "locations", "initial-locations", "edges")
	a := &Automaton{Name: identifier(v.Need("name")), Pos: v.Pos(), Declarations: r.declarations(v, true)}
	places := map[string]int{}
	for i, item := range atLeastOne(v.Need("locations"), "location") {
		l := r.location(item)
		if _, taken := places[l.Name]; taken {
			syntax.Fail(item.Need("name").Pos(), "%s is already the name of a location", l.Name)
		}
		places[l.Name], a.Locations = i, append(a.Locations, l)
	}
	for _, item := range atLeastOne(v.Need("initial-locations"), "initial location") {
		a.Initial = append(a.Initial, lookUp(item, "location", places))
	}
	for _, item := range v.Need("edges").Items() {
		a.Edges = append(a.Edges, r.edge(item, places))
	}
	return a
}

func (r *reader) location(v document.Value) Location {
	r.budget.Charge(v.Pos(), declarationBytes)
	v.Known("name", "transient-values")
	if progress := wrapped(v.Get("time-progress")); progress.Exists() && (!progress.IsBool() || !progress.Bool()) {
		syntax.Fail(progress.Pos(), "time-progress belongs in a timed automaton, and FlyFast checks DTMCs, MDPs and CTMCs")
	}
	return Location{Name: identifier(v.Need("name")), Values: r.assignments(v.Get("transient-values"))}
}

func (r *reader) edge(v document.Value, places map[string]int) Edge {
	r.budget.Charge(v.Pos(), declarationBytes)
	v.Known("location", "action", "rate", "guard", "destinations", "assignments")
	if priority := v.Get("priority"); priority.Exists() {
		syntax.Fail(priority.Pos(), `the feature "edge-priorities" is not supported`)
	}
	e := Edge{
		Pos: v.Pos(), From: lookUp(v.Need("location"), "location", places), Action: r.action(v.Get("action")),
		Guard: wrapped(v.Get("guard")), Rate: wrapped(v.Get("rate")),
	}
	if r.model.Kind == lang.CTMC && e.Action == "" { // one that synchronises may leave the rate to its partner
		v.Need("rate")
	}
	common := r.assignments(v.Get("assignments")) // Storm writes here what all destinations assign
	for _, item := range atLeastOne(v.Need("destinations"), "destination") {
		r.budget.Charge(item.Pos(), (1+len(common))*declarationBytes)
		item.Known("location", "probability", "assignments")
		e.Destinations = append(e.Destinations, Destination{
			Pos: item.Pos(), To: lookUp(item.Need("location"), "location", places), Probability: wrapped(item.Get("probability")),
			Assignments: append(r.assignments(item.Get("assignments")), common...),
		})
	}
	return e
}

func (r *reader) assignments(list document.Value) (assignments []Assignment) {
	for _, v := range list.Items() {
		r.budget.Charge(v.Pos(), declarationBytes/2)
		v.Known("ref", "value", "index")
		a := Assignment{Target: v.Need("ref"), Value: v.Need("value")}
		if index := v.Get("index"); index.Exists() {
			a.Index = wholeNumber(index)
		}
		r.model.Indexed = r.model.Indexed || a.Index != 0
		assignments = append(assignments, a)
	}
	return assignments
}

func wholeNumber(v document.Value) int {
	if v.IsNumber() {
		if n, err := strconv.Atoi(v.Raw()); err == nil {
			return n
		}
	}
	v.Expected("a whole number")
	return 0
}

func (r *reader) system(v document.Value, automata map[string]*Automaton) {
	v.Known("elements", "syncs")
	m, copies := r.model, map[*Automaton]int{}
	for _, element := range atLeastOne(v.Need("elements"), "element") {
		r.budget.Charge(element.Pos(), declarationBytes)
		element.Known("automaton", "input-enable")
		instance := Instance{Automaton: lookUp(element.Need("automaton"), "automaton", automata)}
		for _, action := range element.Get("input-enable").Items() {
			instance.InputEnabled = append(instance.InputEnabled, r.action(action))
		}
		copies[instance.Automaton]++
		instance.Title = instance.Name + "_" + strconv.Itoa(copies[instance.Automaton])
		m.Instances = append(m.Instances, instance)
	}
	for i, instance := range m.Instances {
		if copies[instance.Automaton] == 1 {
			m.Instances[i].Title = instance.Name
		}
	}
	syncs := v.Get("syncs")
	for _, item := range syncs.Items() {
		m.Syncs = append(m.Syncs, r.sync(item))
	}
	if len(m.Instances) == 1 && !syncs.Exists() { // nothing is composed, so nothing is blocked
		for _, action := range m.Actions {
			m.Syncs = append(m.Syncs, Sync{Pos: v.Pos(), Actions: []string{action}, Result: action})
		}
	}
}

func (r *reader) sync(v document.Value) Sync {
	v.Known("synchronise", "result")
	vector := v.Need("synchronise")
	s := Sync{Pos: v.Pos()}
	if result := v.Get("result"); result.Exists() { // it only names the step, so it need not be declared
		s.Result = identifier(result)
	}
	for _, action := range vector.Items() {
		s.Actions = append(s.Actions, r.action(action))
	}
	r.budget.Charge(s.Pos, declarationBytes+32*len(s.Actions))
	if want := len(r.model.Instances); len(s.Actions) != want {
		syntax.Fail(vector.Pos(), "this vector has %d entries, but the system has %d elements", len(s.Actions), want)
	}
	return s
}
