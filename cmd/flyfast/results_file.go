package main

import (
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
)

// A resultsFile is the CSV file of -exportresults. It keeps each row as it comes,
// so that a killed sweep has its rows, but errors alone replace no earlier file.
type resultsFile struct {
	file output.Writer
	rows report.Writer
	// holding says that the rows so far are held back.
	holding bool
}

func newResultsFile(w output.Writer, headings []*report.Record) *resultsFile {
	file, isFile := w.(*output.File)
	return &resultsFile{file: w, rows: report.NewCSV(w, headings), holding: isFile && file.Replaces()}
}

// Write adds a row.
func (f *resultsFile) Write(r *report.Record) error {
	err := f.rows.Write(r)
	f.holding = f.holding && err == nil && r.Status == report.Failed
	if f.holding {
		return nil
	}
	return f.file.Keep(err)
}
