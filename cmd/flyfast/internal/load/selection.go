package load

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/lang"
)

// Select returns the properties of the files that the selection names, and then
// those that the formulas spell out. With neither, it returns all of the files.
func Select(l Language, selection, formulas []string) (selected []Property, err error) {
	declared := l.Properties(nil)
	if len(selection)+len(formulas) == 0 {
		return declared, nil
	}
	for wanted := range strings.SplitSeq(strings.Join(selection, ","), ",") {
		wanted = strings.Trim(wanted, ` "`)
		if wanted == "" {
			continue
		}
		i := slices.IndexFunc(declared, func(p Property) bool { return p.Name == wanted })
		if n, err := strconv.Atoi(wanted); err == nil && n <= len(declared) {
			i = n - 1
		}
		if i < 0 {
			return nil, fmt.Errorf("-prop %s: there is no such property; %s", wanted, propertyHint(wanted, declared))
		}
		selected = append(selected, declared[i])
	}
	for i, text := range formulas {
		name := "-pf"
		if len(formulas) > 1 {
			name += "#" + strconv.Itoa(i+1)
		}
		source, err := lang.NewSource(name, []byte(text))
		if err != nil {
			return nil, exit.Usagef("-pf needs a property, as in -pf 'P=? [ F x=1 ]'")
		}
		selected = append(selected, l.Properties(source)...)
	}
	return selected, nil
}

// propertyHint says what -prop could have named.
func propertyHint(wanted string, declared []Property) string {
	var names []string
	for _, p := range declared {
		if p.Name != "" {
			names = append(names, p.Name)
		}
	}
	switch {
	case strings.Contains(wanted, "["):
		return "give a formula with -pf"
	case len(declared) == 0:
		return "name a property file after the model"
	case len(names) == 0:
		return fmt.Sprintf("choose a number from 1 to %d", len(declared))
	}
	return fmt.Sprintf("choose a number from 1 to %d, or a name: %s", len(declared), report.FirstFew(names))
}
