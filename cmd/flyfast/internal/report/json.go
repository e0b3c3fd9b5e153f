package report

import (
	"encoding/json"
	"io"
)

// A Writer takes records in order, and passes each on in one write, so that a
// killed run leaves whole ones.
type Writer interface {
	Write(r *Record) error
}

type jsonWriter struct{ encoder *json.Encoder }

// NewJSON returns a Writer of one JSON object per line.
func NewJSON(w io.Writer) Writer {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false) // properties are full of <, > and &
	return jsonWriter{encoder}
}

func (w jsonWriter) Write(r *Record) error { return w.encoder.Encode(r) }
