package main

import (
	"fmt"
	"strings"
)

// A family is the cases of one table.
type family struct {
	heading   string
	questions []question
}

func families(s *study) []family {
	all := []family{
		{"Discrete-time chains", chainCases(s)},
		{"Decision processes", decisionCases},
		{"Continuous-time chains", continuousCases},
		{"LTL", robotCases(sized(s, 50, 10), sized(s, 10, 2))},
	}
	if s.small { // these come in one size
		all[1].questions, all[2].questions = nil, nil
	}
	return all
}

func chainCases(s *study) []question {
	return []question{
		alone(sized(s, 21, 5)).beyondPRISM(),
		herman(sized(s, 9, 3), "", hermanSoon).likely("-m"),
		first(sized(s, 11, 5)),
		first(sized(s, 13, 7)).beyondPRISM(),
		nested(sized(s, 11, 5)),
		herman(sized(s, 15, 7), "", hermanSoon),
		herman(sized(s, 15, 7), "-until", hermanUntil),
		herman(sized(s, 19, 7), "-sure", `P>=1 [ F "stable" ]`).likely("-m"),
		sized(s, crowds(5, 20), crowds(3, 5)).likely("-m"),
		sized(s, nand(40, 4), nand(5, 1)),
		brp(sized(s, 20000, 20)).beyondPRISM(),
		square(sized(s, 300, 5)).beyondPRISM(),
		plantReward(sized(s, 11, 2)),
		plantLongRun(sized(s, 9, 2)),
	}
}

var decisionCases = []question{
	benchmarkSet("mdp-consensus-6", "consensus/consensus.6.prism", "K=2", `Pmin=? [ F "finished" & "all_coins_equal_1" ]`),
	benchmarkSet("mdp-wlan-5", "wlan/wlan.5.prism", "COL=0", `R{"time"}max=? [ F s1=12 & s2=12 ]`),
	benchmarkSet("mdp-firewire-36", "firewire/firewire.false.prism", "delay=36,deadline=400", `R{"time"}min=? [ F "done" ]`).likely("-ex"),
	benchmarkSet("mdp-wlan-deadline-2", "wlan_dl/wlan_dl.2.prism", "deadline=80", `Pmin=? [ F s1=12 & s2=12 ]`),
	benchmarkSet("mdp-eajs-4", "eajs/eajs.4.prism", "energy_capacity=200", `R{"utilityLocal"}max=? [ F emptyBattery ]`),
	benchmarkSet("mdp-gathering-100", "resource-gathering/resource-gathering.pm",
		"B=1300,GOLD_TO_COLLECT=100,GEM_TO_COLLECT=100", `Pmax=? [ F<=1300 "success" ]`),
}

var continuousCases = []question{
	benchmarkSet("ctmc-cluster-64", "cluster/cluster.prism", "N=64", `R{"time_not_min"}=? [ C<=200 ]`),
	benchmarkSet("ctmc-cluster-128", "cluster/cluster.prism", "N=128", `S=? [ "premium" ]`),
	benchmarkSet("ctmc-kanban-4", "kanban/kanban.prism", "t=4", `R{"throughput"}=? [ S ]`).likely("-ex"),
	benchmarkSet("ctmc-tandem-511", "tandem/tandem.prism", "c=511", `P=? [ F<=0.2 sc=c ]`),
	benchmarkSet("ctmc-fms-6", "fms/fms.prism", "n=6", `R{"productivity"}=? [ S ]`),
	benchmarkSet("ctmc-majority", "majority/majority.prism", "", `P=? [ F<=2100 EE>40 & CC<20 ]`),
}

// robotCases ask for the fewest moves in which a robot visits its goals in any
// order, and for its best chance to do so without falling into the ditch.
func robotCases(side, goals int) []question {
	ask := func(name, operator, until string) question {
		var visits []string
		for goal := 1; goal <= goals; goal++ {
			visits = append(visits, fmt.Sprintf(`(%s "g%d")`, until, goal))
		}
		return question{
			name: fmt.Sprintf("robot-%s-%d", name, side), source: own, model: "robot.nm", constants: fmt.Sprintf("N=%d", side),
			property: operator + " [ " + strings.Join(visits, " & ") + " ]",
		}
	}
	return []question{ask("tour", `R{"moves"}min=?`, "F"), ask("dry", "Pmax=?", `!"ditch" U`)}
}
