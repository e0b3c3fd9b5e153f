package merge

import (
	"encoding/json"
	"errors"
	"unicode/utf8"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// An entry keeps a result as its line, which is far smaller than a record.
type entry struct {
	line  []byte
	index int
	file  string
}

func (e entry) record() *report.Record {
	r, _ := decode(e.line) // Read has checked it
	return r
}

func decode(line []byte) (*report.Record, error) {
	if !utf8.Valid(line) {
		return nil, errors.New("not UTF-8")
	}
	var r report.Record
	if err := json.Unmarshal(line, &r); err != nil {
		return nil, err
	}
	if r.Status == "" || (r.Status == engine.Done) != (r.Value != nil) {
		return nil, errors.New("the status and the value do not match")
	}
	return &r, nil
}
