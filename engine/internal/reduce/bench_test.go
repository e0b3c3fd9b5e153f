package reduce_test

import (
	"testing"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/internal/builtin"
)

// BenchmarkLooking compiles a model and answers a small question, for which reductions can save next to nothing.
func BenchmarkLooking(b *testing.B) {
	for _, question := range []struct{ model, property string }{
		{"philosophers:21", `P=? [ "others_think" U "eats" ]`},
		{"philosophers:1000", `P=? [ "others_think" U "eats" ]`},
		{"herman:9", `P=? [ F<=50 "stable" ]`},
	} {
		for _, mode := range []string{"on", "off"} {
			b.Run(question.model+"/"+mode, func(b *testing.B) {
				source, _, err := builtin.Generate(question.model)
				if err != nil {
					b.Fatal(err)
				}
				for b.Loop() {
					r := newTrial(b, source.Text)
					checker := map[string]*engine.Checker{"on": r.on, "off": r.off}[mode]
					if _, err := checker.Check(b.Context(), r.formula(question.property)); err != nil {
						b.Fatal(err)
					}
					checker.Close()
				}
			})
		}
	}
}
