package main

import (
	"errors"
	"fmt"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/chart"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/load"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
	"github.com/flyfast-mc/flyfast/engine"
)

// A config is what the command line says. The table of flags explains each field.
type config struct {
	args []string // the model and the property file

	formulas, selection, constants []string
	loading                        load.Options

	// checker has all but the memory, which is that of the whole process.
	checker engine.Options
	memory  int64

	json, witness, test  bool
	verbose, quiet, logY bool
	plotFormat           chart.Format
	// outputs has the path of each output flag that was given.
	outputs map[string]string

	time       *sweep.Axis
	trajectory *int

	simulation
	explicit explicitFlags

	shard sweep.Shard
	from  []string

	source, version, help bool
	completion            string
	profile, pprof        string

	given map[string]bool // flags, by their own names
}

// validate finds what makes no sense, beyond the flags that exclude each other.
func (c *config) validate() (err error) {
	if c.args, err = c.explicit.settle(&c.loading, c.args); err != nil {
		return err
	}
	if c.args, err = c.settle(c.given, c.args); err != nil {
		return err
	}
	switch {
	case c.logY && !c.given["plot"]:
		return errors.New("-logy needs -plot FILE")
	case c.checker.Epsilon >= 1 && !c.checker.Absolute:
		return errors.New("-epsilon is relative, so it must be below 1; try 1e-3, or add -absolute")
	case len(c.from) > 0:
		c.from, c.args = append(c.from, c.args...), nil
		return nil
	}
	if err := argumentHint(c.args); err != nil {
		return err
	}
	switch {
	case len(c.args) == 0:
		return errors.New("name a model, as in: flyfast model.pm -pf 'P=? [ F x=1 ]', or try: flyfast philosophers:5")
	case len(c.args) > 2:
		return fmt.Errorf("want a model and at most one property file, not %q; put a value with spaces in quotes", c.args)
	case len(c.args) == 2 && c.args[0] == "-" && c.args[1] == "-":
		return errors.New("only one file can come from standard input")
	}
	return nil
}
