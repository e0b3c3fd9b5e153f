package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

func timed(peer, label string, seconds ...float64) *series {
	s := &series{Peer: peer, Label: label}
	for _, x := range seconds {
		s.Samples = append(s.Samples, sample{Seconds: x, Peak: 100 << 20, answer: answer{Value: "0.5", States: 2e6}})
	}
	return s
}

func TestMedian(t *testing.T) {
	if odd, even := timed("", "", 9, 1, 2).seconds(), timed("", "", 9, 1, 2, 3).seconds(); odd != 2 || even != 2.5 {
		t.Errorf("got %g and %g, want 2 and 2.5", odd, even)
	}
}

func TestAgree(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"0.25", "0.250001", true}, {"0.25", "0.251", false}, {"1e-30", "1.0E-30", true}, {"0", "1e-30", false}, {"0", "0.0", true},
		{"Infinity", "inf", true}, {"Infinity", "1e300", false}, {"NaN", "1", false}, {"true", "true", true}, {"true", "false", false},
		{"[0,2]", "[0.0, 2.000001]", true}, {"[0,2]", "[0,3]", false},
	} {
		if got := agree(c.a, c.b, 1e-4); got != c.want {
			t.Errorf("agree(%s, %s) = %t", c.a, c.b, got)
		}
	}
}

func TestMeanLeavesOutQuickAndUnansweredCases(t *testing.T) {
	row := func(name string, ours float64, engines ...*series) *record {
		return &record{Case: name, Series: append([]*series{timed("", "FlyFast", ours)}, engines...)}
	}
	cut := timed("PRISM", "-m", 100)
	cut.Samples[0].Cut = true
	mean, names := meanSpeedup([]*record{
		row("a", 2, timed("PRISM", "-s", 20), timed("PRISM", "-ex", 8), cut),
		row("b", 1, cut, timed("PRISM", "-s", 25)),
		row("quick", 0.001, timed("PRISM", "-s", 2)),
		row("unanswered", 1, cut),
	}, "PRISM")
	if math.Abs(mean-10) > 1e-9 || !slices.Equal(names, []string{"a", "b"}) {
		t.Errorf("got %g over %v, want 10 over a and b", mean, names)
	}
}

func TestTargetsAgainstPRISM(t *testing.T) {
	for _, c := range []struct {
		name  string
		their sample
		want  string
	}{
		{"ahead", sample{Seconds: 10, Peak: 600 << 20, answer: answer{Value: "0.5"}}, "10.0x met, 6.00x met"},
		{"behind", sample{Seconds: 0.5, Peak: 400 << 20, answer: answer{Value: "0.5"}}, "0.50x **MISSED**, 4.00x **MISSED**"},
		{"cut", sample{Seconds: 10, Peak: 400 << 20, Cut: true}, "over 10.0x met, over 4.00x undecided"},
		{"wrong", sample{Seconds: 10, Peak: 600 << 20, answer: answer{Value: "0.6"}}, "10.0x **MISSED**, 6.00x **MISSED**"},
	} {
		s := newStudy(t.Context(), &options{tolerance: 1e-4}, nil, nil)
		judgeAgainstPeers(s, &record{Series: []*series{timed("", "FlyFast", 1), {Peer: "Storm", Label: "default", Samples: []sample{c.their}}}})
		var verdicts []string
		for _, x := range s.targets {
			verdicts = append(verdicts, x.figure+" "+x.verdict)
		}
		if got := strings.Join(verdicts, ", "); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestReadPhases(t *testing.T) {
	got, err := readPhases("compiled it in 1 ms\n  phase     expand       1 min 5 s   99%\n  phase     sweep          250 ms    0%\n")
	if want := []phase{{"expand", 65}, {"sweep", 0.25}}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestPeerWithoutAnswer(t *testing.T) {
	for _, output := range []string{"Error: no convergence.\n", "Result: Error: no convergence.\n"} {
		if _, err := prism.read(process.Result{Stdout: output}); err == nil || !strings.Contains(err.Error(), "no convergence") {
			t.Errorf("%q: got %v", output, err)
		}
	}
}
