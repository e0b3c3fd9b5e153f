package builtin

import "fmt"

const philosophersModel = `// %d philosophers round a table, a fork between each pair.
%s

%s

const double p_think = 0.5; // keeps thinking
const double p_wait = 0.5;  // keeps waiting for a taken fork
const double p_eat = 0.5;   // keeps eating

module philosopher1
  // 0 thinking, 1 hungry, 2 holds the left fork, 3 eating, 4 finished
  s1 : [0..4] init 0;
  [] s1=0 -> p_think : true + 1-p_think : (s1'=1);
  [] s1=1 & free1 -> (s1'=2) & (free1'=false);
  [] s1=1 & !free1 -> p_wait : true + 1-p_wait : (s1'=0);
  [] s1=2 & free2 -> (s1'=3) & (free2'=false);
  [] s1=2 & !free2 -> p_wait : true + 1-p_wait : (s1'=0) & (free1'=true);
  [] s1=3 -> p_eat : true + 1-p_eat : (s1'=4);
  [] s1=4 -> (s1'=0) & (free1'=true) & (free2'=true);
endmodule

%s

label "eats" = s1=3;
label "other_eats" = %s;
label "others_think" = %s;
` + stepsReward

const philosophersProperties = `// The first philosopher eats while all the others still think.
// RESULT: 4/%d
"alone": P=? [ "others_think" U "eats" ];

// The first philosopher is the first to eat.
// RESULT: 1/%d
"first": P=? [ !"other_eats" U "eats" ];
`

const scheduledProperties = `// A scheduler can let the first philosopher be the first to eat.
// RESULT: 1
"favoured": Pmax=? [ !"other_eats" U "eats" ];

// It can also keep that philosopher from ever eating.
// RESULT: 0
"starved": Pmin=? [ F "eats" ];

// The best chance to eat within four steps.
// RESULT: 1-p_think^2
"soon": Pmax=? [ F<=4 "eats" ];
`

func philosophers(n int) (model, properties string) {
	return table(n, "dtmc"), fmt.Sprintf(philosophersProperties, int64(n)*int64(n+1)*int64(n+1), n)
}

func scheduledPhilosophers(n int) (model, properties string) {
	return table(n, "mdp"), scheduledProperties
}

// table writes the model of n philosophers, with the given keyword for its type.
func table(n int, kind string) string {
	return fmt.Sprintf(philosophersModel, n, kind,
		series(1, n, "\n", func(i int) string { return fmt.Sprintf("global free%d : bool init true;", i) }),
		series(2, n, "\n", func(i int) string {
			return fmt.Sprintf("module philosopher%d = philosopher1 [ s1=s%d, free1=free%d, free2=free%d ] endmodule", i, i, i, i%n+1)
		}),
		series(2, n, " | ", func(i int) string { return fmt.Sprintf("s%d=3", i) }),
		series(2, n, " & ", func(i int) string { return fmt.Sprintf("s%d=0", i) }))
}
