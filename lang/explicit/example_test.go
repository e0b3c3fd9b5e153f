package explicit_test

import (
	"context"
	"fmt"
	"os"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/explicit"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

func Example() {
	const coin = `dtmc
module coin
  heads : [0..2];
  [toss] heads<2 -> 0.5 : (heads'=heads+1) + 0.5 : true;
endmodule`
	file, err := prism.Parse(&lang.Source{Name: "coin", Text: coin}, prism.Options{})
	if err != nil {
		panic(err)
	}
	model, err := file.Compile(nil)
	if err != nil {
		panic(err)
	}
	built, counts, err := explicit.Build(context.Background(), model, explicit.Options{Memory: 1 << 30})
	if err != nil {
		panic(err)
	}
	defer built.Close()
	fmt.Println(counts.States, "states,", counts.Deadlocks, "deadlock")
	if _, err := built.Write(context.Background(), os.Stdout, explicit.File{Format: explicit.Transitions}); err != nil {
		panic(err)
	}
	// Output:
	// 3 states, 1 deadlock
	// # Transitions (DTMC)
	// 3 5
	// 0 0 0.5 toss
	// 0 1 0.5 toss
	// 1 1 0.5 toss
	// 1 2 0.5 toss
	// 2 2 1
}

func ExampleImport() {
	model, err := explicit.Import(context.Background(), "testdata/prism/dtmc.all", explicit.Options{})
	if err != nil {
		panic(err)
	}
	defer model.Close()
	scope, _ := model.Scope("ferry", prism.Options{})
	properties, _ := scope.ParseProperties(&lang.Source{Name: "question", Text: `P=? [ F "across" & high ]`})
	compiler, _ := scope.Compile(nil)
	formula, err := compiler.Formula(properties.List[0], nil)
	if err != nil {
		panic(err)
	}
	checker := engine.New(model, engine.Options{})
	defer checker.Close()
	result, err := checker.Check(context.Background(), formula)
	fmt.Printf("%.4f %v\n", result.Value, err)
	// Output: 0.6009 <nil>
}
