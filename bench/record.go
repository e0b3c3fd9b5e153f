package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
)

// A record is the raw measurements of one row, all made side by side in one run.
// It is one line of a saved file.
type record struct {
	Run    runInfo   `json:"run"`
	Table  string    `json:"table"`
	Case   string    `json:"case"`
	Series []*series `json:"series"`
	// Distances are those of coreDistance, before and after the series.
	Distances [2]float64 `json:"core_distances"`
}

func (r *record) fill(measure func() ([]*series, error)) (err error) {
	r.Distances[0] = coreDistance()
	r.Series, err = measure()
	r.Distances[1] = coreDistance()
	return err
}

// A series is the runs of one command. It has at least one.
type series struct {
	// Peer names the peer, and is empty for every other program.
	Peer string `json:"peer,omitempty"`
	// Label tells it from the others of its record; for a peer it is the engine.
	Label string `json:"label"`
	// Want is the right value, if it is known.
	Want string `json:"want,omitempty"`
	// Slack is how far an estimate may lie from the first series' value.
	Slack   float64  `json:"slack,omitempty"`
	Samples []sample `json:"samples"`
}

// A sample is one run of a process.
type sample struct {
	Seconds       float64 `json:"seconds"`
	Peak          int64   `json:"peak_bytes"`
	PeakInherited bool    `json:"peak_inherited,omitempty"`
	// Cut says that it was killed after Seconds.
	Cut bool `json:"cut,omitempty"`
	// Failure says why it ended without an answer.
	Failure string `json:"failure,omitempty"`
	answer
}

// An answer is what a program printed.
type answer struct {
	Value       string  `json:"value,omitempty"`
	States      int64   `json:"states,omitempty"`
	Transitions int64   `json:"transitions,omitempty"`
	Choices     int64   `json:"choices,omitempty"`
	Paths       int64   `json:"paths,omitempty"`
	Phases      []phase `json:"phases,omitempty"`
	// OwnSeconds and IdleBytes are for a peer that runs inside Python: its time
	// without the start-up, and the memory that the start-up took.
	OwnSeconds float64 `json:"-"`
	IdleBytes  int64   `json:"-"`
}

type phase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

func (s sample) answered() bool { return !s.Cut && s.Failure == "" }

// last is the only sample that may lack an answer, since none is taken after such a one.
func (s *series) last() sample { return s.Samples[len(s.Samples)-1] }

func (s *series) answered() bool { return s != nil && s.last().answered() }

// median is NaN without an answer, and so is every figure that is computed from it.
func (s *series) median(of func(sample) float64) float64 {
	if !s.answered() {
		return math.NaN()
	}
	values := make([]float64, len(s.Samples))
	for i, x := range s.Samples {
		values[i] = of(x)
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

func (s *series) seconds() float64 { return s.median(func(x sample) float64 { return x.Seconds }) }

func (s *series) states() float64 {
	return s.median(func(x sample) float64 { return float64(x.States) })
}

func (s *series) choices() float64 {
	return s.median(func(x sample) float64 { return float64(x.Choices) })
}

func (s *series) transitions() float64 {
	return s.median(func(x sample) float64 { return float64(x.Transitions) })
}

// peak is NaN also where the system did not tell the process's own.
func (s *series) peak() float64 {
	if s == nil || s.last().Peak == 0 || s.last().PeakInherited {
		return math.NaN()
	}
	return s.median(func(x sample) float64 { return float64(x.Peak) })
}

// find returns nil if there is no such series.
func (r *record) find(peer, label string) *series {
	for _, s := range r.Series {
		if s.Peer == peer && s.Label == label {
			return s
		}
	}
	return nil
}

// anyPeer stands for whichever peer is fastest.
const anyPeer = "the fastest peer"

// fastest returns a peer's fastest engine; if none answered, the one that ran
// longest; and nil if the peer was not run.
func (r *record) fastest(peer string) *series {
	var best *series
	for _, s := range r.Series {
		switch {
		case s.Peer == "" || s.Peer != peer && peer != anyPeer:
		case best == nil,
			s.answered() && (!best.answered() || s.seconds() < best.seconds()),
			!best.answered() && s.last().Seconds > best.last().Seconds:
			best = s
		}
	}
	return best
}

// faults lists the wrong values and the answers that FlyFast owes.
// Peers are compared with the first series, which is FlyFast's.
func (r *record) faults(tolerance float64) []string {
	var faults []string
	for _, s := range r.Series {
		who, want, source := s.Label, s.Want, "the right value is"
		if s.Peer != "" {
			who, want, source = s.Peer+" "+s.Label, r.Series[0].last().Value, "FlyFast"
		} else if !s.answered() {
			faults = append(faults, fmt.Sprintf("%s: %s %s", who, timeCell(s), s.last().Failure))
		}
		for _, x := range s.Samples {
			if x.answered() && want != "" && !agree(x.Value, want, tolerance) && !within(x.Value, want, s.Slack) {
				faults = append(faults, fmt.Sprintf("%s gives %s, but %s %s", who, x.Value, source, want))
				break
			}
		}
	}
	return faults
}

// agree compares numbers, truths, and ranges written [min,max].
func agree(a, b string, tolerance float64) bool {
	var rangeA, rangeB []json.Number
	if json.Unmarshal([]byte(a), &rangeA) == nil && json.Unmarshal([]byte(b), &rangeB) == nil {
		return slices.EqualFunc(rangeA, rangeB, func(x, y json.Number) bool { return agree(string(x), string(y), tolerance) })
	}
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	if errA != nil || errB != nil {
		return a == b
	}
	return x == y || math.Abs(x-y)/min(math.Abs(x), math.Abs(y)) <= tolerance
}

func within(a, b string, slack float64) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return errA == nil && errB == nil && math.Abs(x-y) <= slack
}

func (r *record) sameRow(other *record) bool { return r.Table == other.Table && r.Case == other.Case }

// write makes one write, so that a killed run leaves whole lines.
func (r *record) write(w io.Writer) error { return json.NewEncoder(w).Encode(r) }

// readRecords returns the last record of each row.
func readRecords(path string) ([]*record, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var records []*record
	for i, line := range bytes.Split(data, []byte("\n")) {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		r := new(record)
		if err := json.Unmarshal(line, r); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
		if len(r.Series) == 0 || slices.ContainsFunc(r.Series, func(s *series) bool { return s == nil || len(s.Samples) == 0 }) {
			return nil, fmt.Errorf("%s:%d: not a row saved by bench: its measurements are missing", path, i+1)
		}
		records = append(slices.DeleteFunc(records, r.sameRow), r)
	}
	return records, nil
}
