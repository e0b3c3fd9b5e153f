// Package report holds the record of one result, which is also the stored
// format of -json, and writes records as text, tables, JSON and CSV.
package report

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
)

// Failed is the status of a result that an error prevented.
const Failed engine.Status = "error"

// TimeAxis names a population's starting tick where it stands beside constants.
const TimeAxis = "time"

// A Record is one result. Later releases must read what earlier ones wrote:
// add keys, and never change one.
type Record struct {
	Property  string `json:"property"`
	Name      string `json:"name,omitempty"`
	Constants Fields `json:"constants,omitempty"`
	// Semantics, System and Time are set for population models.
	Semantics string `json:"semantics,omitempty"`
	System    string `json:"system,omitempty"`
	Time      *int   `json:"time,omitempty"`

	Status engine.Status `json:"status"`
	Value  *Value        `json:"value,omitempty"`
	Lower  *Number       `json:"lower,omitempty"`
	Upper  *Number       `json:"upper,omitempty"`
	// Undecided marks an unfinished truth. Its bounds are those of the number
	// that it compares with a threshold.
	Undecided bool `json:"undecided,omitempty"`
	// Compared encloses that number once the truth is decided.
	Compared *engine.Bounds `json:"-"`
	// Reason says why a result is imprecise.
	Reason string `json:"reason,omitempty"`
	Sampled

	States      int64 `json:"states"`
	Transitions int64 `json:"transitions"`
	// Choices is set for an MDP.
	Choices *int64  `json:"choices,omitempty"`
	Seconds float64 `json:"seconds"`
	// Continuous says that the model is a CTMC. Only exports need it.
	Continuous bool `json:"-"`

	Error    string   `json:"error,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	Witness  *Witness `json:"witness,omitempty"`
	Test     *Test    `json:"test,omitempty"`
	Sweep    *Place   `json:"sweep,omitempty"`
}

// A Place says where in which sweep a record belongs.
type Place struct {
	// ID is the same for all shards of a sweep.
	ID string `json:"id"`
	// Over lists the ranges, the one that changes slowest first.
	Over []string `json:"over"`
	// Index counts from 1 to Total, through the properties of each point in turn.
	Index int `json:"index"`
	Total int `json:"total"`
}

// A Test is the comparison of a result with its RESULT comment.
type Test struct {
	Outcome  Outcome `json:"outcome"`
	Expected string  `json:"expected,omitempty"`
	// Reason explains an outcome other than Pass.
	Reason string `json:"reason,omitempty"`
}

// An Outcome is how a Test went.
type Outcome string

// The outcomes.
const (
	Pass Outcome = "pass"
	Fail Outcome = "fail"
	Skip Outcome = "skip"
)

// A Witness is the most probable path of a property, or the reason for none.
type Witness struct {
	Status      engine.Status `json:"status"`
	Probability *Number       `json:"probability,omitempty"`
	Steps       []Step        `json:"steps,omitempty"`
	Reason      string        `json:"reason,omitempty"`
	// Counterexample says that the steps break the path formula.
	Counterexample bool `json:"counterexample,omitempty"`
	// Loop is the number of steps at the end that repeat for ever.
	Loop int `json:"loop,omitempty"`
}

// A Step is the whole first state of a witness, or what a transition changes.
type Step struct {
	State       Fields  `json:"state,omitempty"`
	Action      string  `json:"action,omitempty"`
	Probability float64 `json:"probability,omitempty"`
	Rate        float64 `json:"rate,omitempty"`
	Changes     Fields  `json:"changes,omitzero"`
}

// SetResult fills in what the checker found.
func (r *Record) SetResult(result engine.Result) {
	r.Status, r.Warnings = result.Status, result.Warnings
	r.Reason, r.Sampled = result.Reason, sampledOf(result)
	r.States, r.Transitions = result.Stats.States, result.Stats.Transitions
	r.Seconds = float64(result.Stats.Elapsed.Microseconds()) / 1e6
	done, truth := result.Status == engine.Done, result.Kind == engine.Truth
	r.Undecided = truth && !done
	if done {
		r.Value = &Value{Kind: result.Kind, Holds: result.Holds, Number: result.Value, Min: result.Min, Max: result.Max}
	}
	switch {
	case !result.HasBounds:
	case truth && done:
		r.Compared = &result.Bounds
	default:
		r.Lower, r.Upper = new(Number(result.Bounds.Lower)), new(Number(result.Bounds.Upper))
	}
}

// SetWitness fills in a witness, keeping of each later state only what changed.
func (r *Record) SetWitness(w engine.Witness) {
	r.Witness = &Witness{Status: w.Status, Reason: w.Reason, Counterexample: w.Counterexample, Loop: w.Loop}
	if len(w.Steps) == 0 {
		return
	}
	r.Witness.Probability = new(Number(w.Probability))
	r.Witness.Steps = []Step{{State: changed(nil, w.Steps[0].State)}}
	for i, step := range w.Steps[1:] {
		r.Witness.Steps = append(r.Witness.Steps, Step{
			Action: step.Action, Probability: step.Probability, Rate: step.Rate, Changes: changed(w.Steps[i].State, step.State),
		})
	}
}

func changed(before, after []lang.Variable) Fields {
	fields := Fields{}
	for i, v := range after {
		if i >= len(before) || before[i] != v {
			fields = append(fields, Field{v.Name, v.String()})
		}
	}
	return fields
}

// Bounds returns the record's bounds, if it has any.
func (r *Record) Bounds() (engine.Bounds, bool) {
	if r.Lower == nil || r.Upper == nil {
		return engine.Bounds{}, false
	}
	return engine.Bounds{Lower: float64(*r.Lower), Upper: float64(*r.Upper)}, true
}

// FailedAsExpected reports whether the result is an error that its test asks for.
func (r *Record) FailedAsExpected() bool {
	return r.Status == Failed && r.Test != nil && r.Test.Outcome == Pass
}

// Doubt ranks the tries at one result: finished, then estimated, then by their bounds, then failed.
func (r *Record) Doubt() float64 {
	bounds, bounded := r.Bounds()
	switch {
	case r.Status == engine.Done && r.Simulated:
		return -0.5
	case r.Status == engine.Done:
		return -1
	case r.Status == Failed:
		return math.Inf(1)
	case bounded && bounds.Upper-bounds.Lower < math.MaxFloat64:
		return bounds.Upper - bounds.Lower
	}
	return math.MaxFloat64
}

// Label is the property's name, or its text if it has none.
func (r *Record) Label() string {
	if r.Name != "" {
		return r.Name
	}
	return r.Property
}

// Title is the property's text, after its name if it has one.
func (r *Record) Title() string {
	if r.Name != "" && r.Name != r.Property {
		return r.Name + ": " + r.Property
	}
	return r.Property
}

// Settings lists the starting tick, if one was given, and the constants.
func (r *Record) Settings() Fields {
	if r.Time == nil {
		return r.Constants
	}
	return slices.Concat(Fields{{TimeAxis, strconv.Itoa(*r.Time)}}, r.Constants)
}

// Swept lists the settings that the record's sweep varies, in the user's order.
func (r *Record) Swept() Fields {
	return slices.DeleteFunc(slices.Clone(r.Settings()), func(f Field) bool { return !r.varies(f) })
}

// Fixed lists the other settings.
func (r *Record) Fixed() Fields { return slices.DeleteFunc(slices.Clone(r.Settings()), r.varies) }

func (r *Record) varies(f Field) bool {
	return r.Sweep != nil && slices.ContainsFunc(r.Sweep.Over, func(over string) bool { return strings.HasPrefix(over, f.Name+"=") })
}

// Subject names the result in a message: its property and its point.
func (r *Record) Subject() string {
	if swept := r.Swept(); len(swept) > 0 {
		return r.Label() + " at " + swept.String()
	}
	return r.Label()
}
