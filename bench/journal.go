package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// A journal supplies the rows, measured or loaded, and lists what was wrong with them.
type journal struct {
	*options
	ctx context.Context

	run    runInfo
	loaded []*record
	saved  *os.File
	// origins are the runs that a row may come from. If there are several, each row names its own.
	origins []runInfo

	rows    int
	skipped []string
	gaveUp  []string
	faults  []string
	// err is the first error; nothing is measured after it.
	err error
}

// openFiles reads the rows of -load, and opens the file of -save.
func (j *journal) openFiles() (err error) {
	if j.load != "" {
		j.loaded, err = readRecords(j.load)
		if err != nil && (j.loadOnly || !errors.Is(err, os.ErrNotExist)) {
			return err
		}
		for _, r := range j.loaded {
			if !slices.Contains(j.origins, r.Run) {
				j.origins = append(j.origins, r.Run)
			}
		}
	}
	if j.save != "" {
		j.saved, err = os.OpenFile(j.save, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
		return err
	}
	return nil
}

func (j *journal) fail(err error) {
	if j.err == nil && j.ctx.Err() != nil {
		j.err = errors.New("interrupted")
	} else if j.err == nil {
		j.err = err
	}
}

// A skip is the reason why a case cannot be measured here.
type skip string

func (s skip) Error() string { return string(s) }

// record returns a row's measurements: loaded, or else made with measure and saved.
// It returns nil if the case is not selected or cannot be had.
func (j *journal) record(table, name string, measure func() ([]*series, error)) *record {
	if j.err != nil || !j.cases.MatchString(name) {
		return nil
	}
	r := &record{Run: j.run, Table: table, Case: name}
	var err error
	if i := slices.IndexFunc(j.loaded, r.sameRow); i >= 0 {
		r = j.loaded[i]
	} else if j.loadOnly {
		err = skip("not in the loaded file")
	} else if err = r.fill(measure); err == nil && j.saved != nil {
		if err := r.write(j.saved); err != nil {
			j.fail(err) // the row is still printed
		}
	}
	if reason := skip(""); errors.As(err, &reason) {
		j.skipped = append(j.skipped, fmt.Sprintf("%s, %s: %s", table, name, reason))
		return nil
	} else if err != nil {
		j.fail(fmt.Errorf("%s: %w", name, err))
		return nil
	}
	j.rows++
	for _, fault := range r.faults(j.tolerance) {
		j.faults = append(j.faults, fmt.Sprintf("%s, %s: %s", table, name, fault))
	}
	for _, x := range r.Series {
		if why := x.last().Failure; x.Peer != "" && why != "" {
			j.gaveUp = append(j.gaveUp, fmt.Sprintf("%s, %s: %s `%s`: %s", table, name, x.Peer, x.Label, why))
		}
	}
	return r
}

// title is a row's first cell.
func (j *journal) title(r *record) string {
	title := r.Case
	if len(j.origins) > 1 {
		title += fmt.Sprintf(" (run %d)", slices.Index(j.origins, r.Run)+1)
	}
	if len(r.faults(j.tolerance)) > 0 {
		title += " **FLAGGED**"
	}
	return title
}

func (j *journal) printMethod(out io.Writer) {
	fmt.Fprint(out, "Times are medians of the wall time of whole processes, run in turns. Memory is the resident peak.\n")
	if len(j.origins) == 1 {
		fmt.Fprintf(out, "\n%s\n", j.origins[0])
		return
	}
	fmt.Fprint(out, "\n**The rows come from several runs**, each from the one that it names.")
	if slices.ContainsFunc(j.origins, func(r runInfo) bool { return r.Build != j.origins[0].Build }) {
		fmt.Fprint(out, " **The runs timed different builds of FlyFast.**")
	}
	fmt.Fprint(out, "\n\n")
	for i, r := range j.origins {
		fmt.Fprintf(out, "%d. %s\n", i+1, r)
	}
}

// finish prints the lists, and returns why the run has failed, if it has.
func (j *journal) finish(out io.Writer) error {
	printList(out, "Flagged", j.faults)
	printList(out, "Where a peer gave up", j.gaveUp)
	printList(out, "Skipped", j.skipped)
	switch {
	case j.err != nil:
		return j.err
	case len(j.faults) > 0:
		return errors.New("some rows are flagged")
	case j.rows == 0:
		return errors.New("no case was selected, or all were skipped")
	}
	return nil
}

func printList(out io.Writer, heading string, items []string) {
	if len(items) > 0 {
		fmt.Fprintf(out, "\n### %s\n\n- %s\n", heading, strings.Join(items, "\n- "))
	}
}
