package explicit

import (
	"os"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/lang"
)

// ferryValues are PRISM's, with its own precision.
var ferryValues = map[lang.Kind][]float64{
	lang.DTMC: {0.600892, 0.445837, 15.742795, 0.599271},
	lang.MDP:  {0.091514, 0, 12.857129, 0},
	lang.CTMC: {0.600892, 0.480301, 15.653730, 0.937228},
}

func ferryProperties(kind lang.Kind) string {
	text := `P=? [ F "across" & high ]; P=? [ F<=5 "Stranded" | x=-1 ]; R{"effort"}=? [ F "deadlock" ]; R{2}=? [ C<=4 ]`
	if kind == lang.MDP {
		return strings.ReplaceAll(text, "=?", "min=?")
	}
	return text
}

// PRISM wrote the files in testdata/prism from ferry.prism, some with its
// explicit engine. The Python package umbi wrote those in testdata/umbi.
func TestFilesOfOtherTools(t *testing.T) {
	for name, kind := range map[string]lang.Kind{
		"prism/dtmc.all": lang.DTMC, "prism/mdp.all": lang.MDP, "prism/ctmc.tra,lab,sta,rew": lang.CTMC,
		"prism/explicit-dtmc.all": lang.DTMC, "prism/explicit-dtmc.umb": lang.DTMC, "prism/explicit-mdp.umb": lang.MDP,
		"prism/explicit-ctmc.umb": lang.CTMC, "umbi/ctmc.umb": lang.CTMC,
	} {
		m := must(Import(t.Context(), "testdata/"+name, Options{}))(t)
		if m.Kind() != kind || m.Len() != 18 {
			t.Errorf("%s is a %s of %d states", name, m.Kind(), m.Len())
		}
		agree(t, name, checkExplicit(t, m, ferryProperties(kind)), 2e-5, ferryValues[kind]...)
		m.Close()
	}
}

func TestFractionsAndDeadlocksInUMB(t *testing.T) {
	m := must(Import(t.Context(), "testdata/umbi/fractions.umb", Options{}))(t)
	defer m.Close()
	agree(t, "fractions.umb", checkExplicit(t, m, `Pmax=? [ F "the_goal" ]; Rmin=? [ F "deadlock" ]`), 1e-8, 6.0/7, 0.5)
	if names := must(m.ChoiceNames([]uint64{0}))(t); len(names) != 2 || names[1].Action != "bold move" {
		t.Errorf("the choices are %v", names)
	}
}

func TestBuildNumbersAndCountsAsPRISM(t *testing.T) {
	for kind, want := range map[lang.Kind]Counts{
		lang.DTMC: {States: 18, Initial: 1, Choices: 18, Transitions: 58, Deadlocks: 8},
		lang.MDP:  {States: 18, Initial: 1, Choices: 24, Transitions: 64, Deadlocks: 8},
		lang.CTMC: {States: 18, Initial: 1, Choices: 18, Transitions: 58, Deadlocks: 8},
	} {
		built, counts, err := Build(t.Context(), ferry(t, kind), Options{})
		if err != nil || counts != want {
			t.Fatalf("%s: got %+v, %v; want %+v", kind, counts, err, want)
		}
		for _, format := range []Format{States, Labels} {
			theirs := must(os.ReadFile("testdata/prism/" + strings.ToLower(kind.String()) + "." + string(format)))(t)
			if ours := written(t, built, format); ours != string(theirs) {
				t.Errorf("%s: got\n%swant\n%s", kind, ours, theirs)
			}
		}
		built.Close()
	}
}
