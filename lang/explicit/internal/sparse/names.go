package sparse

import (
	"strings"
	"unicode"

	"github.com/flyfast-mc/flyfast/store"
)

// NameBytes is what a name costs beside its letters.
const NameBytes = 256

// Names numbers strings from 1. The empty one has the number 0.
type Names struct {
	list    []string
	numbers map[string]uint32
}

// Number returns the number of a name, which it adds if it is new.
func (n *Names) Number(b *store.Budget, name []byte) (uint32, error) {
	if number, known := n.numbers[string(name)]; known || len(name) == 0 {
		return number, nil
	}
	if err := b.Charge(int64(len(name)) + NameBytes); err != nil {
		return 0, err
	}
	if n.numbers == nil {
		n.numbers = map[string]uint32{}
	}
	kept := string(name)
	n.list = append(n.list, kept)
	n.numbers[kept] = uint32(len(n.list))
	return uint32(len(n.list)), nil
}

// Name is the inverse of Number.
func (n *Names) Name(number uint32) string {
	if number == 0 {
		return ""
	}
	return n.list[number-1]
}

// Len is one more than the greatest number.
func (n *Names) Len() int { return len(n.list) + 1 }

// All lists the names by number, the empty one first.
func (n *Names) All() []string { return append([]string{""}, n.list...) }

// Identifier turns a name into one that PRISM accepts.
func Identifier(name string) string {
	name = strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return r
		}
		return '_'
	}, name)
	if name != "" && unicode.IsDigit(rune(name[0])) {
		return "_" + name
	}
	return name
}

// Identifiers turns names into such names, and keeps them apart. An empty one stays empty.
func Identifiers(names []string) []string {
	taken := map[string]bool{}
	for _, name := range names {
		taken[name] = Identifier(name) == name
	}
	result := make([]string, len(names))
	for i, name := range names {
		result[i] = Identifier(name)
		for result[i] != name && taken[result[i]] {
			result[i] += "_"
		}
		taken[result[i]] = true
	}
	return result
}
