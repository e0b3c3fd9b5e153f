package report

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/engine"
	"github.com/flyfast-mc/flyfast/lang"
)

// A Census is the size of a whole model. Like a Record it is stored as JSON: add
// keys, and never change one.
type Census struct {
	Model     string `json:"model"`
	Type      string `json:"type"`
	Constants Fields `json:"constants,omitempty"`
	// If Status is a limit, the counts may be those of a part.
	Status      engine.Status `json:"status"`
	States      int64         `json:"states"`
	Initial     int64         `json:"initial"`
	Choices     int64         `json:"choices"`
	Transitions int64         `json:"transitions"`
	Deadlocks   int64         `json:"deadlocks"`
	Seconds     float64       `json:"seconds"`
}

// WriteJSON writes one line.
func (c *Census) WriteJSON(w io.Writer) error { return json.NewEncoder(w).Encode(c) }

// WriteText writes a paragraph for a person.
func (c *Census) WriteText(w io.Writer) error {
	var b strings.Builder
	b.WriteString(console.OneLine(c.Model) + "\n")
	line := func(label, text string) { fmt.Fprintf(&b, "  %-11s %s\n", label, console.OneLine(text)) }
	count := humanize.Comma
	if c.Status != engine.Done {
		count = func(n int64) string { return "at least " + humanize.Comma(n) }
	}
	if len(c.Constants) > 0 {
		line("given", c.Constants.String())
	}
	line("type", c.Type)
	line("states", count(c.States)+" ("+humanize.Comma(c.Initial)+" initial)")
	if c.Type == lang.MDP.String() {
		line("choices", count(c.Choices))
	}
	line("transitions", count(c.Transitions))
	line("deadlocks", count(c.Deadlocks))
	line("time", Duration(time.Duration(c.Seconds*float64(time.Second))))
	_, err := io.WriteString(w, b.String())
	return err
}

// IsCensus reports whether a JSON object is a Census.
func IsCensus(data []byte) bool {
	var c Census
	return json.Unmarshal(data, &c) == nil && c.Model != "" && c.Type != ""
}
