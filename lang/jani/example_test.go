package jani_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang/jani"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

func Example() {
	must := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	source, err := os.Open("../../examples/courier.jani")
	must(err)
	defer source.Close()
	file, err := jani.Read(source.Name(), source, prism.Options{})
	must(err)
	properties, err := file.ParseProperties(nil)
	must(err)
	values := prism.Values{"deadline": {Type: prism.Int, Number: 2}}
	model, err := file.Compile(values)
	must(err)

	checker := engine.New(model, engine.Options{})
	defer checker.Close()
	for _, p := range properties.List {
		formula, err := model.Formula(p, values)
		must(err)
		result, err := checker.Check(context.Background(), formula)
		must(err)
		fmt.Printf("%s = %.4g\n", p.Name, result.Value)
	}
	// Output:
	// in_time = 0.97
	// least_fuel = 3
}
