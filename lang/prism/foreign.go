package prism

import (
	"github.com/flyfast-mc/flyfast/lang/internal/foreign"
	"github.com/flyfast-mc/flyfast/lang/internal/syntax"
	"github.com/flyfast-mc/flyfast/lang/prism/internal/resolve"
)

// Declare returns a File with the names of a model that is written in another of
// FlyFast's languages, whose package calls this. Properties can be parsed and
// compiled with it. Its own Model has transitions only if the language translates to commands.
func Declare(outline *foreign.Outline, options Options) (_ *File, err error) {
	defer syntax.Recover(&err)
	if p := outline.Program; p != nil {
		return &File{program: resolve.DeclareTranslated(outline.Kind, p), budget: p.Budget}, nil
	}
	budget := syntax.NewBudget(options.Memory)
	return &File{program: resolve.DeclareForeign(outline, budget), budget: budget}, nil
}
