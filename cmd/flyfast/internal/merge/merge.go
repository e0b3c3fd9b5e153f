// Package merge puts the -json output of a sweep's shards back together.
package merge

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/sweep"
)

// errMemory reports that the results do not fit the allowance.
var errMemory = errors.New("the results do not fit the memory; raise -mem")

// A Set holds the results of one sweep, or results that belong to none.
type Set struct {
	// Allowance is the most bytes to hold.
	Allowance int64

	entries []entry
	held    int64
	place   *report.Place // of the first result
	source  string        // where that came from
	grid    sweep.Grid
	faults  []Fault
	// split says that shards have split the paths of an estimate.
	split bool
}

// Read adds the results in one file. What is no result becomes a Fault;
// results of another sweep are an error.
func (s *Set) Read(name string, r io.Reader) error {
	// PowerShell redirects output as UTF-16.
	pieces := newSplitter(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), int(min(s.Allowance/8, 1<<30)))
	var bad, firstBad int
	cut := false
	for p := range pieces.all {
		record, err := decode(p.text)
		if (err != nil || record.Property == "") && report.IsCensus(p.text) {
			continue
		}
		if err != nil {
			bad++
			if bad == 1 {
				firstBad, cut = p.line, p.text[0] == '{' && !json.Valid(p.text)
			}
			continue
		}
		if err := s.add(record, p.text, name); err != nil {
			return fmt.Errorf("%s:%d: %w", name, p.line, err)
		}
	}
	if bad > 0 {
		message := fmt.Sprintf("%s:%d: this is not a result of flyfast -json", name, firstBad)
		if cut {
			message = fmt.Sprintf("%s:%d: the line is cut off", name, firstBad)
		}
		if bad > 1 {
			message += "; skipped it and " + report.Count(bad-1, "other line")
		}
		s.faults = append(s.faults, Fault{Message: message})
	}
	if errors.Is(pieces.err, bufio.ErrTooLong) {
		return fmt.Errorf("%s: %w", name, errMemory)
	}
	return pieces.err
}

func (s *Set) add(r *report.Record, line []byte, file string) error {
	if r.Property == "" && r.Status == report.Failed {
		s.faults = append(s.faults, Fault{Message: file + ": the run failed: " + r.Error})
		return nil
	}
	if len(s.entries) == 0 {
		s.place, s.source = r.Sweep, file
		if err := s.readGrid(); err != nil {
			return err
		}
	}
	index := len(s.entries) + 1
	if p := r.Sweep; p != nil || s.place != nil {
		if p == nil || s.place == nil || p.ID != s.place.ID || p.Total != s.place.Total {
			return fmt.Errorf("this result is not from the same sweep as those of %s: the model, the properties or the constants differ", s.source)
		}
		index = p.Index
		if index < 1 || index > p.Total {
			return fmt.Errorf("result %d of %d cannot be", index, p.Total)
		}
	}
	s.split = s.split || r.Shard != nil
	const overhead = 128 // of an entry in a growing slice
	s.held += int64(len(line)) + overhead
	if s.held > s.Allowance {
		return errMemory
	}
	s.entries = append(s.entries, entry{bytes.Clone(line), index, file})
	return nil
}

func (s *Set) readGrid() error {
	if s.place == nil {
		return nil
	}
	axes, err := sweep.Parse(s.place.Over...)
	if err == nil {
		s.grid, err = sweep.NewGrid(axes)
	}
	if err != nil {
		return fmt.Errorf("the sweep's ranges: %w", err)
	}
	if s.place.Total < 1 || s.place.Total%s.grid.Points != 0 {
		return fmt.Errorf("%d results do not make a sweep of %d points", s.place.Total, s.grid.Points)
	}
	return nil
}

// Settle puts the results in order, keeps the best of each that is repeated,
// and returns what is wrong with them. Call it after the last Read.
func (s *Set) Settle() []Fault {
	slices.SortStableFunc(s.entries, func(a, b entry) int { return cmp.Compare(a.index, b.index) })
	if s.split {
		entries, faults := joinPaths(s.entries)
		s.entries, s.faults = entries, append(s.faults, faults...)
	}
	entries, faults := dropRepeats(s.entries)
	s.entries, s.faults = entries, append(s.faults, faults...)
	if s.place != nil {
		s.faults = append(s.faults, findMissing(s.entries, s.grid, s.place.Total)...)
	}
	return s.faults
}

// Len is the number of results.
func (s *Set) Len() int { return len(s.entries) }

// Points is the size of the sweep.
func (s *Set) Points() int { return s.grid.Points }

// Headings returns a record of each property, and of each set of constants' names.
func (s *Set) Headings() (headings []*report.Record) {
	seen := map[string]bool{}
	var sampled *report.Sampled
	for r := range s.Records {
		sampled = announced(sampled, r)
		key := r.Title()
		for _, field := range r.Settings() {
			key += " " + field.Name
		}
		if r.Sweep != nil {
			key = strconv.Itoa(s.property(r))
		}
		if !seen[key] {
			seen[key], headings = true, append(headings, r)
		}
	}
	if s.place != nil {
		slices.SortFunc(headings, func(a, b *report.Record) int { return s.property(a) - s.property(b) })
	}
	if sampled != nil {
		headings[0].Sampled = *sampled
	}
	return headings
}

func (s *Set) property(r *report.Record) int {
	return (r.Sweep.Index - 1) % (s.place.Total / s.grid.Points)
}

// Records yields the results in order.
func (s *Set) Records(yield func(*report.Record) bool) {
	for _, e := range s.entries {
		if !yield(e.record()) {
			return
		}
	}
}
