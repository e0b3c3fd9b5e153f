package main

import (
	"strconv"
	"strings"
)

// A group is the flags under one heading of the help.
type group struct {
	title   string
	options []option
}

// An option is all that is known of one flag.
type option struct {
	name string
	// value stands for the flag's value in the help. A switch has none. Shells
	// complete FILE and DIR with paths.
	value string
	// help is one line. A flag without it is accepted, but not advertised.
	help string
	// aliases are other spellings, mostly PRISM's, with spaces between them.
	aliases string
	// excludes lists the flags that this one does not go with, in the same way.
	excludes string
	// choices are the values that a shell may offer.
	choices []string
	set     func(text string) error
}

func (o option) isSwitch() bool { return o.value == "" }

func (o option) takesFile() bool { return strings.HasPrefix(o.value, "FILE") }

func (o option) takesFolder() bool { return o.value == "DIR" }

// spellings lists the name and the aliases.
func (o option) spellings() []string { return strings.Fields(o.name + " " + o.aliases) }

// into sets a field to the parsed value.
func into[T any](field *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*field, err = parse(text)
		return err
	}
}

// toggle sets a switch.
func toggle(on *bool) func(string) error { return into(on, strconv.ParseBool) }

// verbatim sets a field to the value as it is.
func verbatim(field *string) func(string) error {
	return func(text string) error {
		*field = text
		return nil
	}
}

// appendTo collects the values of a flag that may be repeated.
func appendTo(list *[]string) func(string) error {
	return func(text string) error {
		*list = append(*list, text)
		return nil
	}
}
