package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
)

// foreignFlags says what to do about flags that people bring from PRISM and Storm.
var foreignFlags = []struct{ names, advice string }{
	{"ex explicit s sparse m mtbdd hybrid engine", "FlyFast has one engine, so leave it out"},
	{"power pow jacobi jac gaussseidel gs intervaliter ii topological sound maxiters", "FlyFast chooses its method and always gives sound bounds; see -epsilon and -timeout"},
	{"javamaxmem cuddmaxmem", "use -mem"},
	{"prism jani", "name the model without a flag"},
	{"constants", "use -const"},
	{"precision", "use -epsilon"},
	{"threads", "use -j"},
	{"exact", "FlyFast gives bounds, not fractions; see -epsilon, or -semantics exact for a population"},
	{"simvar simmaxrwd simmanual", "FlyFast works out the spread of the paths by itself, so leave it out"},
	{"ss steadystate", `ask for the long run with a property, as in -pf 'S=? [ x=1 ]'`},
	{"tr transient", `ask for one time with a property, as in -pf 'P=? [ F=10 x=1 ]'`},
	{"exportadv exportadvmdp exportscheduler strategy scheduler policy", "use -exportstrat"},
	{"janiproperty jprop", "use -prop"},
	{"ltl", `give LTL like any property, as in -pf 'P=? [ G F x=1 ]'`},
	{"fair nofair", "FlyFast ranges over all strategies, fair or not"},
	{"symm", "FlyFast finds symmetries by itself, so leave it out"},
	{"param parametric", "FlyFast gives no formulas in parameters; sweep them, as in -const p=0:0.1:1"},
}

// flagHint returns advice on an unknown flag, to end a message with.
func flagHint(name string, options []option) string {
	for _, foreign := range foreignFlags {
		if slices.Contains(strings.Fields(foreign.names), name) {
			return ": " + foreign.advice
		}
	}
	if count, ok := strings.CutPrefix(name, "j"); ok && count != "" && strings.Trim(count, "0123456789") == "" {
		return "; did you mean -j " + count + "?"
	}
	if guess := closestFlag(strings.ToLower(name), options); guess != "" {
		return "; did you mean -" + guess + "?"
	}
	return ""
}

// closestFlag returns the flag that is a slip of the fingers away from name, or
// else the one that begins most alike, or else "".
func closestFlag(name string, options []option) string {
	const leastPrefix = 3
	mistyped, fewestEdits := "", min(len(name)/3, 2)+1
	alike, longestPrefix := "", leastPrefix-1
	for _, o := range options {
		for _, spelling := range o.spellings() {
			if edits := editDistance(name, spelling); edits < fewestEdits {
				mistyped, fewestEdits = spelling, edits
			}
		}
		prefix := 0
		for prefix < min(len(name), len(o.name)) && name[prefix] == o.name[prefix] {
			prefix++
		}
		if prefix > longestPrefix {
			alike, longestPrefix = o.name, prefix
		}
	}
	return cmp.Or(mistyped, alike)
}

// editDistance counts the letters that must be added, dropped, changed or
// swapped with a neighbour to turn a into b.
func editDistance(a, b string) int {
	beforeLast, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		beforeLast, last, row = last, row, beforeLast
		row[0] = i + 1
		for j := range len(b) {
			row[j+1] = 1 + min(last[j], last[j+1], row[j])
			if a[i] == b[j] {
				row[j+1] = last[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], 1+beforeLast[j-1])
			}
		}
	}
	return row[len(b)]
}

// argumentHint explains an argument that is no file, and looks like something else.
func argumentHint(args []string) error {
	for _, arg := range args {
		typesetDash := strings.IndexAny(arg, "–—−") == 0
		if !typesetDash && !strings.ContainsAny(arg, "[]=") || load.Exists(arg) {
			continue
		}
		switch {
		case typesetDash:
			return fmt.Errorf("%s starts with a typeset dash; type a plain - instead", arg)
		case strings.Contains(arg, "[") && strings.Contains(arg, "]"):
			return fmt.Errorf("%s is no file; give a property with -pf, as in -pf '%s'", arg, arg)
		case len(args) > 1 && slices.ContainsFunc(args[1:], func(a string) bool { return strings.ContainsAny(a, "[]") }):
			return fmt.Errorf("the shell split a property into %q; put all of it in single quotes, as in -pf 'P=? [ F \"done\" ]'", args[1:])
		case strings.Contains(arg, "=") && !strings.ContainsAny(arg, `/\`):
			return fmt.Errorf("%s is no file; give constants with -const and without spaces, as in -const N=3,p=0.5", arg)
		}
	}
	return nil
}
