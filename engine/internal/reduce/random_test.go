package reduce_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// dice write random models.
type dice struct{ *rand.Rand }

func (d dice) of(options ...string) string { return options[d.IntN(len(options))] }

// each joins the copies of text for modules 1 to n. In it # is the number of the module, #< of the one before and #> of the one after.
func each(n int, separator, text string) string {
	var copies []string
	for i := range n {
		numbers := strings.NewReplacer("#<", fmt.Sprint((i+n-1)%n+1), "#>", fmt.Sprint((i+1)%n+1), "#", fmt.Sprint(i+1))
		copies = append(copies, numbers.Replace(text))
	}
	return strings.Join(copies, separator)
}

// crowd returns copies of a module with a location p, a datum d and a log. One copy may differ a little.
func (d dice) crowd(kind string) string {
	n := 2 + d.IntN(2)
	conditions := []string{"true", "true", "true", "d#=1", "2>d#", "g=0", "busy<2", "busy>0 | d#=0", d.of("true", "true", "p#< != 1", "d#> >= d#")}
	values := []string{"0", "1", "2", "0", "1", "mod(d#+1,3)", "min(busy,2)", d.of("g", "g", "g", "d#+1")}
	logs := []string{"", "", "", " & (log#'=1-log#)", d.of(" & (log#'=min(log#+d#,1))", " & (log#'=1>log# ? log#+1 : 0)", " & (log#'=g)", " & (log#'=log#+g)")}
	body := "module m#\n  p# : [0..2]; d# : [0..2]; log# : [0..1];\n"
	for i := range 3 + d.IntN(3) {
		action := d.of("", "", "", "", "own#", "all")
		update := func() string {
			text := fmt.Sprintf("(p#'=%d)", d.IntN(3)) + d.of("", " & (d#'="+d.of(values...)+")") + d.of(logs...)
			if action == "" {
				text += d.of("", "", "", " & (g'=1-g)")
			}
			return text
		}
		chance := d.of("0.25", "0.5", "0.1", "(1+busy)/5", "(1+d#)/4")
		body += fmt.Sprintf("  [%s] p#=%d & (%s) -> %s : %s + 1-%[4]s : %[6]s;\n", action, i%3, d.of(conditions...), chance, update(), update())
	}
	body += "  [own#] false -> true;\n  [all] p#=2 & d#=2 -> (d#'=0);\nendmodule\n"
	modules := each(n, "", body)
	if change := d.of("", "", "", "0.25 0.3", "=1) =2)", "d1=1 d1=2", "[all] []"); change != "" {
		old, replacement, _ := strings.Cut(change, " ")
		modules = strings.Replace(modules, old, replacement, 1)
	}
	return kind + "\nglobal g : [0..1];\nformula busy = " + each(n, "+", "(p#=1 ? 1 : 0)") + ";\n" + modules +
		d.of("", "", "init "+each(n, " & ", "2>p# & d#=0 & log#=0")+" endinit\n", "init p1=1 & "+each(n, " & ", "d#=0 & g>=log#")+" endinit\n") +
		`label "a" = ` + d.of("busy<2", "g=0", each(n, " | ", "p#=0"), "p1!=2", each(n, " & ", "p#=p#>")) + ";\n" +
		`label "b" = ` + d.of("busy=2", each(n, " & ", "p#=2"), "p1=2 & p2=2", each(n, "+", "d#")+"=3", "p1-p2=1") + ";\n" +
		"rewards\n" + d.of("true : 1;", "true : busy;", "[all] true : 2; [] g=0 : 1;", each(n, " ", "[own#] true : 1+p#;"), "[own1] true : 1;", "log1=1 : 1;") + "\nendrewards\n"
}

// corridor returns a model in which most states have one successor. Its chains merge, and may end in a cycle.
func (d dice) corridor(kind string) string {
	return fmt.Sprintf(`%s
module m
  round : [0..12]; x : [0..60]; y : [0..3];
  [go] round<12 & x=0 -> 0.3 : (x'=%d) & (round'=round+1) + 0.7 : (x'=%d) & (y'=mod(y+1,4)) & (round'=%s);
  [] round<12 & x=0 & y=%d -> (x'=40) & (round'=round+1);
  [tick] x>0 -> %s : (x'=x-1) & (y'=%s);
  [] round=12 & x=0 & y=%d -> (x'=%d);
endmodule
label "a" = %s;
label "b" = %s;
rewards
  %s
endrewards
`, kind, 20+d.IntN(40), 20+d.IntN(40), d.of("round+1", "round+1", "round"), d.IntN(5),
		map[bool]string{true: "1+x/7", false: "1"}[kind == "ctmc"], d.of("y", "y", "x=9 ? mod(round*y,4) : y", "x=5 & round=7 ? y+1 : y"), d.IntN(5), 1+d.IntN(30),
		d.of("true", "!(x=7 & y=3 & round=6)", "x!=3 | y>0 | round<9"), d.of("round=12", "round=12 & x=0 & y>0", "round>9 & x=11 & y=1"),
		d.of("true : 0.1;", "[tick] y>0 : x/3; [go] true : 5;", "round<12 : -1;", "round<12 : x-20;", "[tick] x=4 & round<12 : 1;"))
}

// ring returns many modules that all move at once, and read their neighbours.
func (d dice) ring(string) string {
	const n = 11
	other := d.of("x#<", "x#>")
	body := fmt.Sprintf("module m#\n  x# : [0..1];\n  [step] x#=%s -> 0.4 : (x#'=0) + 0.6 : (x#'=1);\n  [step] x#!=%[1]s -> (x#'=%s);\n%sendmodule\n",
		other, d.of(other, other, "x#<"), d.of("", "", "  [step] x#=1 & x#<=0 & x#>=1 -> (x#'=0);\n"))
	tokens := each(n, "+", "(x#=x#< ? 1 : 0)")
	return "dtmc\n" + d.of("", "module wide\n  w : int; v : [0..1073741823];\n  [] w=0 & v=0 & x1=1 -> true;\nendmodule\n") +
		strings.Replace(each(n, "", body), "0.4 : (x1'=0) + 0.6", "0.3 : (x1'=0) + 0.7", 1) +
		d.of("", "module gate\n  shut : bool;\n  [step] !shut -> true;\n  [] x2=x3 & x4=1 -> 0.1 : (shut'=true) + 0.9 : true;\n  [] shut -> (shut'=false);\nendmodule\n") +
		fmt.Sprintf("label \"a\" = %s;\nlabel \"b\" = %s=1;\nrewards\n  %s\nendrewards\n", d.of("x1=0 | x5=1 | x9=0", tokens+"!=5"), tokens, d.of("true : 1;", "[step] x3=1 : 2;"))
}

// In a property, ^ stands for min or max on an MDP.
var (
	untimed = []string{
		`P^=? [ F "b" ]`, `P^=? [ "a" U "b" ]`, `P^=? [ "a" W "b" ]`, `P>=1 [ F "b" ]`, `R^=? [ F "b" ]`, `R^=? [ C ]`,
		`E [ G !"b" ]`, `filter(max, R^=? [ F "b" ])`, `filter(count, "a")`, `filter(avg, P^=? [ "a" U "b" ], "init")`,
	}
	others = []string{
		`P^=? [ F<=4 "b" ]`, `P^=? [ X "a" ]`, `S^=? [ "a" ]`, `R^=? [ S ]`, `R^=? [ C<=3 ]`, `R^=? [ I=2 ]`,
		`P^=? [ G F "b" ]`, `P^=? [ F ("a" & X "b") ]`, `P^=? [ F P>0.37 [ "a" U "b" ] ]`, `P^=? [ F "deadlock" ]`, `P^=? [ X F "init" ]`,
		`R^=? [ F ("a" & X "b") ]`, `E [ G F "b" ]`,
		`filter(sum, P^=? [ F<=2 "b" ], "a")`, `filter(first, P^=? [ X "b" ])`, `filter(min, P^=? [ F<=3 "b" ], "init" & "a")`,
		`filter(max, P^=? [ F<=3 "b" ], "init")`, `filter(exists, "b" & E [ X "a" ])`,
	}
)

func TestRandomModelsAgreeWithAndWithoutReductions(t *testing.T) {
	kinds := []string{"dtmc", "mdp", "ctmc"}
	for _, family := range []struct {
		name          string
		write         func(dice, string) string
		models, asked int
		methods       []string
	}{
		{"crowd", dice.crowd, 90, 5, []string{"slice", "symmetry"}},
		{"corridor", dice.corridor, 60, 6, []string{"skip"}},
		{"ring", dice.ring, 8, 3, []string{"factor"}},
	} {
		t.Run(family.name, func(t *testing.T) {
			if testing.Short() {
				family.models /= 6
			}
			applied := ""
			for seed := range family.models {
				t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
					d, kind := dice{rand.New(rand.NewPCG(uint64(seed), 16))}, kinds[seed%len(kinds)]
					r := newTrial(t, family.write(d, kind))
					for i := range family.asked {
						property, extreme := d.of(untimed...), ""
						if i%3 == 2 || family.name == "crowd" && i > 1 {
							property = d.of(others...)
						}
						if strings.HasPrefix(r.text, "mdp") {
							extreme = d.of("min", "max")
						}
						result, _ := r.compare(strings.ReplaceAll(property, "^", extreme))
						applied += methodsOf(result)
					}
				})
			}
			for _, method := range family.methods {
				if count := strings.Count(applied, method); count < family.models/2 {
					t.Errorf("%s applied only %d times in %d models", method, count, family.models)
				}
			}
		})
	}
}
