package main

import (
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
)

// parseArguments walks the arguments itself, since package flag stops at the first file.
func parseArguments(c *config, args []string) error {
	*c = config{shard: sweep.Whole, outputs: map[string]string{}, given: map[string]bool{}}
	options := c.options()
	bySpelling := map[string]*option{}
	for i := range options {
		for _, spelling := range options[i].spellings() {
			bySpelling[spelling] = &options[i]
		}
	}
	isFlag := func(arg string) bool { return strings.HasPrefix(arg, "-") && bySpelling[arg[1:]] != nil }
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			c.args = append(c.args, args[i+1:]...)
			break
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			c.args = append(c.args, arg)
			continue
		}
		name, value, attached := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		o := bySpelling[name]
		switch {
		case o == nil:
			return exit.Usagef("there is no flag %s%s", arg, flagHint(name, options))
		case attached:
		case o.isSwitch():
			value = "true"
		case i+1 < len(args) && !isFlag(args[i+1]):
			i++
			value = args[i]
		}
		if err := setOption(o, value); err != nil {
			return err
		}
		c.given[o.name] = true
	}
	if c.help || c.version || c.completion != "" {
		return nil
	}
	if err := checkExclusions(options, c.given); err != nil {
		return err
	}
	if err := c.validate(); err != nil {
		return exit.Usagef("%w", err)
	}
	return nil
}

func setOption(o *option, value string) error {
	if value == "" {
		return exit.Usagef("-%s needs a value", o.name)
	}
	err := o.set(value)
	switch {
	case err == nil:
		return nil
	case o.isSwitch():
		return exit.Usagef("-%s %s: this flag takes no value", o.name, value)
	}
	return exit.Usagef("-%s %s: %w", o.name, value, err)
}

func checkExclusions(options []option, given map[string]bool) error {
	for _, o := range options {
		for other := range strings.FieldsSeq(o.excludes) {
			if given[o.name] && given[other] {
				return exit.Usagef("-%s and -%s do not go together", other, o.name)
			}
		}
	}
	return nil
}
