package builtin

import "fmt"

const hermanModel = `// Herman's self-stabilising ring of %[1]d processes, every one active at the start.
// A process is active while its bit equals its left neighbour's.
dtmc

module process1
  x1 : [0..1] init 0;
  [step] x1=x%[1]d -> 0.5 : (x1'=0) + 0.5 : (x1'=1);
  [step] x1!=x%[1]d -> (x1'=x%[1]d);
endmodule

%[2]s

formula active = (x1=x%[1]d ? 1 : 0) + %[3]s;
label "stable" = active=1;
label "first_active" = x1=x%[1]d;
` + stepsReward

const hermanProperties = `// Only one process is active within 50 steps.
// RESULT: ?
"soon": P=? [ F<=50 "stable" ];

// The first process stays active until the ring is stable.
// RESULT: ?
"until": P=? [ "first_active" U "stable" ];
`

func herman(n int) (model, properties string) {
	model = fmt.Sprintf(hermanModel, n,
		series(2, n, "\n", func(i int) string {
			return fmt.Sprintf("module process%d = process1 [ x1=x%d, x%d=x%d ] endmodule", i, i, n, i-1)
		}),
		series(2, n, " + ", func(i int) string { return fmt.Sprintf("(x%d=x%d ? 1 : 0)", i, i-1) }))
	return model, hermanProperties
}
