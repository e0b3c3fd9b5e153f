package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
)

// A Field is a constant or a variable with its value.
type Field struct{ Name, Text string }

// Fields are a JSON object that keeps its order.
type Fields []Field

// Get returns the text of the named field, or "".
func (f Fields) Get(name string) string {
	for _, field := range f {
		if field.Name == name {
			return field.Text
		}
	}
	return ""
}

// String gives "N=3, p=0.5".
func (f Fields) String() string {
	parts := make([]string, len(f))
	for i, field := range f {
		parts[i] = field.Name + "=" + field.Text
	}
	return strings.Join(parts, ", ")
}

// MarshalJSON writes numbers and truths as such, and the rest as strings.
func (f Fields) MarshalJSON() ([]byte, error) {
	data := []byte{'{'}
	for i, field := range f {
		if i > 0 {
			data = append(data, ',')
		}
		name, _ := json.Marshal(field.Name)
		value := []byte(field.Text)
		if field.Text != "true" && field.Text != "false" && !isNumber(field.Text) {
			value, _ = json.Marshal(field.Text)
		}
		data = append(append(append(data, name...), ':'), value...)
	}
	return append(data, '}'), nil
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && json.Valid([]byte(text))
}

// UnmarshalJSON reads what MarshalJSON writes.
func (f *Fields) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	if open, err := decoder.Token(); err != nil || open != json.Delim('{') {
		return errors.New("want an object of names and values")
	}
	*f = Fields{}
	for decoder.More() {
		name, err := decoder.Token()
		if err != nil {
			return err
		}
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return err
		}
		field := Field{Name: name.(string)}
		if json.Unmarshal(raw, &field.Text) != nil {
			field.Text = string(raw)
		}
		*f = append(*f, field)
	}
	return nil
}
