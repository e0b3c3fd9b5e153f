package main

import "fmt"

const (
	firstPath   = `!"other_eats" U "eats"`
	hermanSoon  = `P=? [ F<=50 "stable" ]`
	hermanUntil = `P=? [ "first_active" U "stable" ]`
	alonePath   = `"others_think" U "eats"`
)

func philosophers(name string, n int, path string) question {
	return question{name: fmt.Sprintf("%s-%d", name, n), model: fmt.Sprintf("philosophers:%d", n), property: "P=? [ " + path + " ]"}
}

func alone(n int) question { return philosophers("alone", n, alonePath) }

// first has 3^n states.
func first(n int) question {
	q := philosophers("first", n, firstPath)
	q.want = exactly(1 / float64(n))
	return q
}

func nested(n int) question {
	return philosophers("nested", n, `!"other_eats" U<=30 P>=0.45 [ `+firstPath+` ]`)
}

func herman(n int, suffix, property string) question {
	return question{name: fmt.Sprintf("herman-%d%s", n, suffix), model: fmt.Sprintf("herman:%d", n), property: property}
}

// square has (2n-1)^2 states inside its border, and three sides of that are no goal.
func square(n int) question {
	return question{
		name: fmt.Sprintf("square-%d", n), source: own, model: "square.pm",
		constants: fmt.Sprintf("N=%d", n), property: "P=? [ F x=0 ]", want: "0.25",
	}
}

func plant(name string, n int, property string) question {
	return question{
		name: fmt.Sprintf("plant-%s-%d", name, n), source: own, model: "plant.pm",
		constants: fmt.Sprintf("N=%d", n), property: property,
	}
}

// plantReward needs a little over half of the states of plantLongRun.
func plantReward(n int) question { return plant("reward", n, `R=? [ F "short" ]`) }

// plantLongRun has (n+1)^6 states.
func plantLongRun(n int) question { return plant("longrun", n, `S=? [ "short" ]`) }

func worm(semantics string, agents int) question {
	return question{
		name: fmt.Sprintf("worm-%s-%d", semantics, agents), source: own, model: "worm.pop",
		constants: fmt.Sprintf("N=%d", agents), propertyName: "caught_early", flags: []string{"-semantics", semantics},
	}
}

// The models below are those of the Quantitative Verification Benchmark Set.

func crowds(runs, size int) question {
	return question{
		name: fmt.Sprintf("crowds-%d-%d", runs, size), source: external, model: "crowds/crowds.prism",
		constants: fmt.Sprintf("TotalRuns=%d,CrowdSize=%d", runs, size), property: "P=? [ F observe0>1 ]",
	}
}

func nand(n, k int) question {
	return question{
		name: fmt.Sprintf("nand-%d-%d", n, k), source: external, model: "nand/nand.prism",
		constants: fmt.Sprintf("N=%d,K=%d", n, k), property: "P=? [ F s=4 & z/N<0.1 ]",
	}
}

func brp(chunks int) question {
	return question{
		name: fmt.Sprintf("brp-%d-8", chunks), source: external, model: "brp/brp.prism",
		constants: fmt.Sprintf("N=%d,MAX=8", chunks), property: "P=? [ F s=5 ]",
	}
}

func benchmarkSet(name, model, constants, property string) question {
	return question{name: name, source: external, model: model, constants: constants, property: property}
}
