package main

import (
	"fmt"
	"strings"

	"github.com/flyfast-mc/flyfast/internal/builtin"
)

const helpText = `FlyFast checks properties of Markov chains and decision processes, on the fly.

  flyfast [flags] MODEL [PROPERTIES]

MODEL is a PRISM, JANI, population (.pop) or explicit (.umb, .tra) file, - for
standard input, or a built-in:
%s
Examples
  flyfast philosophers:9
  flyfast model.pm model.props -mem 4G -timeout 10m
  flyfast model.pm -pf 'P=? [ F<=20 "done" ]' -const p=0.1:0.1:0.9 -plot p.png
%s
Exit status: 0 all done; 1 an error or a failed -test; 2 wrong usage;
3 a limit, Ctrl-C or rounding left a result with bounds only.
`

func help() string {
	var families strings.Builder
	for _, f := range builtin.Families() {
		about := strings.ReplaceAll(f.About, "; ", ";\n"+strings.Repeat(" ", 23))
		fmt.Fprintf(&families, "  %-20s %s\n", f.Name+":N", about)
	}
	var flags strings.Builder
	for _, g := range new(config).groups() {
		fmt.Fprintf(&flags, "\n%s\n", g.title)
		for _, o := range g.options {
			if o.help != "" {
				fmt.Fprintf(&flags, "  %-20s %s\n", "-"+o.name+" "+o.value, o.help)
			}
		}
	}
	return fmt.Sprintf(helpText, &families, &flags)
}
