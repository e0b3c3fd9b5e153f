package main

import (
	"testing"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/internal/builtin"
)

func TestBuiltinsRunWithTheirDefaults(t *testing.T) {
	for _, family := range builtin.Families() {
		for _, size := range []string{":3", ":5"} {
			records := flyfast(t, family.Name+size, "-json", "-test").finish(exit.Done).records()
			if len(records) == 0 {
				t.Errorf("%s%s has no default property", family.Name, size)
			}
			for _, r := range records {
				if family.Name != "herman" && r.Test.Outcome != report.Pass {
					t.Errorf("%s of %s%s: %s", r.Label(), family.Name, size, r.Test)
				}
				if r.Value == nil || r.Value.Number <= 0 && r.Name != "starved" || r.Value.Number > 1 {
					t.Errorf("%s of %s%s is %s, want a positive probability", r.Label(), family.Name, size, r.Shown())
				}
			}
		}
	}
}
