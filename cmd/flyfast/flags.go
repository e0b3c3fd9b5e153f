package main

import (
	"errors"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/chart"
	"github.com/flyfast-mc/flyfast/lang/population"
	"regexp"
)

const populationGroup = "Population models"

// groups is the table of flags. Parsing, the help and completion all follow it.
func (c *config) groups() []group {
	return []group{
		{"The question", c.questionFlags()},
		{"Limits and precision", c.limitFlags()},
		{"Output", c.outputFlags()},
		{"Explicit files", c.explicit.flags()},
		{"Simulation", c.simulationFlags()},
		{populationGroup, c.populationFlags()},
		{"Clusters", c.clusterFlags()},
		{"Other", c.otherFlags()},
	}
}

func (c *config) questionFlags() []option {
	return []option{
		{name: "pf", value: "TEXT", help: "a property; repeatable",
			aliases: "pctl csl", excludes: "from trajectory", set: appendTo(&c.formulas)},
		{name: "prop", value: "NAME|INDEX,...", help: "only these properties of the file",
			aliases: "property", excludes: "from trajectory", set: appendTo(&c.selection)},
		{name: "const", value: "N=3,p=0:0.1:1", help: "values or LOW:STEP:HIGH ranges for constants; repeatable",
			excludes: "from", set: appendTo(&c.constants)},
		{name: "dtmc", help: "read the model as a DTMC, whatever its type",
			excludes: "from mdp ctmc", set: toggle(&c.loading.DTMC)},
		{name: "mdp", help: "read it as an MDP",
			excludes: "from ctmc", set: toggle(&c.loading.MDP)},
		{name: "ctmc", help: "read it as a CTMC",
			excludes: "from", set: toggle(&c.loading.CTMC)},
	}
}

func (c *config) limitFlags() []option {
	return []option{
		{name: "j", value: "N", help: "workers (default: all CPUs)",
			set: into(&c.checker.Workers, parseWorkers)},
		{name: "mem", value: "SIZE", help: "resident memory, as in 8G, from 32M (default: 3/4 of all)",
			set: into(&c.memory, parseMemory)},
		{name: "disk", value: "DIR", help: "move transitions to files in DIR when memory is short",
			excludes: "from", set: into(&c.checker.Disk, parseDisk)},
		{name: "timeout", value: "DURATION", help: "time for each result, as in 90s or 2h",
			excludes: "from", set: into(&c.checker.Timeout, parseTimeout)},
		{name: "epsilon", value: "E", help: "greatest relative width of the bounds (default: 1e-6)",
			aliases: "e", excludes: "from", set: into(&c.checker.Epsilon, parseEpsilon)},
		{name: "absolute", help: "make -epsilon an absolute width",
			aliases: "abs", excludes: "from", set: toggle(&c.checker.Absolute)},
		{name: "reduce", value: "on|off", help: "store fewer states where possible (default: on)",
			choices: []string{"on", "off"}, excludes: "from", set: into(&c.checker.NoReduce, parseOff)},
		{name: "relative", // the default, in PRISM's words
			aliases: "rel", set: func(string) error { c.checker.Absolute = false; return nil }},
	}
}

func (c *config) outputFlags() []option {
	return []option{
		{name: "json", help: "one JSON object per result",
			excludes: "trajectory", set: toggle(&c.json)},
		{name: "witness", help: "show the most probable path that satisfies the formula",
			excludes: "from trajectory", set: toggle(&c.witness)},
		{name: "test", help: "compare with the // RESULT comments",
			aliases: "testall", excludes: "from trajectory", set: toggle(&c.test)},
		{name: "exportresults", value: "FILE", help: "write the results as CSV; - is standard output",
			set: c.setResults},
		{name: "plot", value: "FILE", help: "draw a sweep as .png, .svg or .pdf",
			set: c.setPlot},
		{name: "logy", help: "with a logarithmic y axis",
			set: toggle(&c.logY)},
		{name: "exportstates", value: "FILE", help: "write the explored states and their bounds as CSV",
			excludes: "from trajectory", set: c.output("exportstates")},
		{name: "exportdot", value: "FILE", help: "write the explored graph for Graphviz",
			aliases: "exporttransdot exporttransdotstates", excludes: "from trajectory", set: c.output("exportdot")},
		{name: "exportstrat", value: "FILE", help: "write a best strategy of an MDP as CSV",
			excludes: "from trajectory sim simpath", set: c.setStrategy},
		{name: "v", help: "add phases, reductions and cache figures",
			aliases: "verbose", set: toggle(&c.verbose)},
		{name: "quiet", help: "print results only",
			excludes: "v", set: toggle(&c.quiet)},
	}
}

func (c *config) populationFlags() []option {
	return []option{
		{name: "semantics", value: "NAME", help: "meanfield (default) or exact",
			choices: []string{"meanfield", "exact"}, excludes: "from", set: into(&c.loading.Semantics, population.ParseSemantics)},
		{name: "system", value: "NAME", help: "the initial population (default: the first)",
			excludes: "from", set: verbatim(&c.loading.System)},
		{name: "time", value: "T", help: "start at tick T, or at each tick of LOW:STEP:HIGH",
			excludes: "from trajectory", set: into(&c.time, parseTicks)},
		{name: "trajectory", value: "T", help: "print the fractions up to tick T as CSV",
			excludes: "from", set: into(&c.trajectory, parseTick)},
	}
}

func (c *config) clusterFlags() []option {
	return []option{
		{name: "shard", value: "K/N|slurm", help: "every Nth point from the Kth, or a part of the paths",
			choices: []string{"slurm"}, excludes: "from trajectory", set: into(&c.shard, parseShard)},
		{name: "from", value: "FILE...", help: "merge the -json output of shards instead of checking",
			set: appendTo(&c.from)},
	}
}

func (c *config) otherFlags() []option {
	return []option{
		{name: "source", help: "print a built-in's model and properties",
			excludes: "from", set: toggle(&c.source)},
		{name: "profile", value: "KIND", help: "write a profile: cpu, mem, trace, ...",
			choices: profileNames(), set: into(&c.profile, parseProfile)},
		{name: "pprof", value: "ADDR", help: "serve live profiles; a bare port means loopback",
			set: verbatim(&c.pprof)},
		{name: "completion", value: "SHELL", help: "print a completion script for bash, zsh or fish",
			choices: shellNames(), set: into(&c.completion, parseShell)},
		{name: "version", help: "print the version",
			set: toggle(&c.version)},
		{name: "h", help: "print this help",
			aliases: "help", set: toggle(&c.help)},
	}
}

// output sets the path of a flag's file, which is opened before any work starts.
func (c *config) output(flag string) func(string) error {
	return func(path string) error {
		c.outputs[flag] = path
		return nil
	}
}

func (c *config) setResults(text string) (err error) {
	c.outputs["exportresults"], err = parseResultsPath(text)
	return err
}

// strategyOptions are those that PRISM takes after the file's name.
var strategyOptions = regexp.MustCompile(`:(type|mode|reach|states|obs)=[^/]*$`)

func (c *config) setStrategy(path string) error {
	if strategyOptions.MatchString(path) {
		return errors.New("it takes no options: the strategy is written as CSV, and -exportdot draws it")
	}
	c.outputs["exportstrat"] = path
	return nil
}

func (c *config) setPlot(path string) (err error) {
	c.outputs["plot"] = path
	c.plotFormat, err = chart.FormatOf(path)
	return err
}

// options lists the flags of all groups.
func (c *config) options() (all []option) {
	for _, g := range c.groups() {
		all = append(all, g.options...)
	}
	return all
}

// firstGiven names a flag of the group that was given, or returns "".
func (c *config) firstGiven(title string) string {
	for _, g := range c.groups() {
		for _, o := range g.options {
			if g.title == title && c.given[o.name] {
				return o.name
			}
		}
	}
	return ""
}
