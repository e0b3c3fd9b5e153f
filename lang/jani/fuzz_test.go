package jani_test

import (
	"errors"
	"flag"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/jani"
	"github.com/flyfast-mc/flyfast/lang/prism"
)

var mutations = flag.Int("mutations", 600, "how many changed models TestChangedModelsAreReadOrRefused tries")

func samples(tb testing.TB) []string {
	tb.Helper()
	texts := []string{example(tb)}
	for _, c := range testCases(tb) {
		texts = append(texts, strings.Join(strings.Fields(c.model), " "))
	}
	return texts
}

func FuzzRead(f *testing.F) {
	for _, text := range samples(f) {
		f.Add(text)
	}
	f.Fuzz(exercise)
}

// Changing bytes seldom leaves JSON valid, so this swaps whole values.
func TestChangedModelsAreReadOrRefused(t *testing.T) {
	values := regexp.MustCompile(`[:[,] ?(\{[^{}]*\}|\[[^][]*\]|"[^"]*"|[-\w.]+)`)
	odd := []string{"null", "[]", "{}", "-1", "0", "0.5", "1e999", "2147483647", "-2147483648", "true", `""`}
	texts := slices.DeleteFunc(samples(t), func(text string) bool { return len(text) < 450 })
	for seed := range *mutations {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		text := texts[random.IntN(len(texts))]
		anyValue := func() (from, to int) {
			for {
				start := random.IntN(len(text))
				if at := values.FindStringSubmatchIndex(text[start:]); at != nil {
					return start + at[2], start + at[3]
				}
			}
		}
		for range 1 + random.IntN(2) {
			from, to := anyValue()
			other := text[from:to]
			if random.IntN(2) == 0 {
				other = odd[random.IntN(len(odd))]
			}
			from, to = anyValue()
			text = text[:from] + other + text[to:]
		}
		exercise(t, text)
	}
}

// exercise checks that a file gives a model or an error with a place, and never a panic.
func exercise(t *testing.T, text string) {
	placed := func(err error) bool {
		var mistake *lang.Error
		if err != nil && (!errors.As(err, &mistake) || mistake.Pos.Source == nil || mistake.Report() == "") {
			t.Fatalf("an error without a place: %v", err)
		}
		return err != nil
	}
	file, err := jani.Read("m.jani", strings.NewReader(text), prism.Options{Memory: 8 << 20})
	if placed(err) {
		return
	}
	properties, err := file.ParseProperties(nil)
	check(t, err)
	values := prism.Values{}
	for _, c := range properties.Constants() {
		values[c.Name] = prism.Value{Type: c.Type, Number: 1}
	}
	_, err = file.Check()
	placed(err)
	model, err := file.Compile(values)
	if placed(err) {
		return
	}
	for _, p := range properties.List {
		_, err := model.Formula(p, values)
		placed(err)
	}
	placed(model.Initial(func(state []uint64) bool {
		out := lang.Transitions{Targets: make([]uint64, 0, 64*len(state)), Probs: make([]float64, 0, 64)}
		if err := model.NewExpander().Successors(state, &out); !errors.Is(err, lang.ErrFull) {
			placed(err)
		}
		return false
	}))
}
