package reduce_test

import (
	"math"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/pctl"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

// A trial checks properties of one model with and without reductions.
type trial struct {
	t          testing.TB
	text       string
	model      *prism.Model
	properties *prism.Properties
	on, off    *engine.Checker
}

func newTrial(t testing.TB, text string) *trial {
	t.Helper()
	file, err := prism.Parse(&lang.Source{Name: "model", Text: text}, prism.Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	r := &trial{t: t, text: text}
	if r.model, err = file.Compile(nil); err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	if r.properties, err = file.ParseProperties(nil); err != nil {
		t.Fatal(err)
	}
	options := engine.Options{Memory: 256 << 20, Epsilon: 1e-8}
	r.on = engine.New(r.model, options)
	options.NoReduce = true
	r.off = engine.New(r.model, options)
	t.Cleanup(r.on.Close)
	t.Cleanup(r.off.Close)
	return r
}

func (r *trial) formula(property string) pctl.Formula {
	r.t.Helper()
	f, err := r.model.Formula(r.properties.Parse(&lang.Source{Name: "property", Text: property})[0], nil)
	if err != nil {
		r.t.Fatalf("%s: %v\n%s", property, err, r.text)
	}
	return f
}

// reduced returns the result with reductions alone.
func (r *trial) reduced(property string) engine.Result {
	r.t.Helper()
	result, err := r.on.Check(r.t.Context(), r.formula(property))
	if err != nil || result.Status != engine.Done {
		r.t.Fatalf("%s: %s, %v\n%s", property, result.Status, err, r.text)
	}
	return result
}

// compare fails unless both results agree, or both are errors. It returns the one with reductions.
func (r *trial) compare(property string) (engine.Result, error) {
	r.t.Helper()
	f := r.formula(property)
	want, wantErr := r.off.Check(r.t.Context(), f)
	got, err := r.on.Check(r.t.Context(), f)
	if methodsOf(want) != "" {
		r.t.Fatalf("%s: %s applied though reductions are off", property, methodsOf(want))
	}
	if (err == nil) != (wantErr == nil) {
		r.t.Fatalf("%s: with %q the error is %v, and without %v\n%s", property, methodsOf(got), err, wantErr, r.text)
	}
	overlap := !got.HasBounds || !want.HasBounds || got.Bounds.Lower <= want.Bounds.Upper && want.Bounds.Lower <= got.Bounds.Upper
	same := got.Status == want.Status && got.Holds == want.Holds && near(got.Value, want.Value) && near(got.Min, want.Min) && near(got.Max, want.Max)
	if err == nil && (!overlap || !same) {
		r.t.Fatalf("%s: with %q it is\n%+v, and without\n%+v\n%s", property, methodsOf(got), got, want, r.text)
	}
	return got, err
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-7*min(math.Abs(a), math.Abs(b))+1e-12
}

func methodsOf(result engine.Result) string {
	var methods []string
	for _, r := range result.Stats.Reductions {
		methods = append(methods, r.Method)
	}
	return strings.Join(methods, " ")
}
