// Package umb reads and writes the unified Markov binary format: a tar archive of
// little-endian arrays, which the file index.json describes.
package umb

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"strconv"
	"strings"
)

// The files of an archive.
const (
	indexFile       = "index.json"
	initialFile     = "state-is-initial.bin"
	choicesFile     = "state-to-choices.bin"
	exitRatesFile   = "state-to-exit-rate.bin"
	branchesFile    = "choice-to-branches.bin"
	targetsFile     = "branch-to-target.bin"
	probabilityFile = "branch-to-probability.bin"
	valuationsFile  = "valuations/states/valuations.bin"
)

// The entities that can have actions, annotations and valuations.
const (
	states   = "states"
	choices  = "choices"
	branches = "branches"
)

// The groups of annotations.
const (
	labelGroup  = "aps"
	rewardGroup = "rewards"
)

func actionFile(entity, name string) string { return "actions/" + entity + "/" + name + ".bin" }

func annotationFile(group, id, entity string) string {
	return "annotations/" + group + "/" + id + "/" + entity + "/values.bin"
}

type index struct {
	Version  int `json:"format-version"`
	Revision int `json:"format-revision"`
	File     struct {
		Tool string `json:"tool"`
	} `json:"file-data"`
	System      system                 `json:"transition-system"`
	Annotations map[string]annotations `json:"annotations,omitempty"`
	Valuations  map[string]valuation   `json:"valuations,omitempty"`
}

type system struct {
	Time          string     `json:"time"`
	Players       int        `json:"#players"`
	States        int        `json:"#states"`
	Initial       int        `json:"#initial-states"`
	Choices       int        `json:"#choices"`
	ChoiceActions int        `json:"#choice-actions"`
	Branches      int        `json:"#branches"`
	BranchActions int        `json:"#branch-actions"`
	Observations  int        `json:"#observations"`
	Probability   *valueType `json:"branch-probability-type,omitempty"`
	ExitRate      *valueType `json:"exit-rate-type,omitempty"`
}

type valueType struct {
	Name string `json:"type"`
	// Size counts bits. If 0, the type has its usual size.
	Size int `json:"size,omitempty"`
}

func (t valueType) bits() int {
	usual := map[string]int{"bool": 1, "rational": 128, "rational-interval": 256, "double-interval": 128, "int-interval": 128, "uint-interval": 128}
	return cmp.Or(t.Size, usual[t.Name], 64)
}

type annotation struct {
	id        string
	Alias     string     `json:"alias,omitempty"`
	AppliesTo []string   `json:"applies-to"`
	Type      valueType  `json:"type"`
	Random    *valueType `json:"probability-type,omitempty"`
}

// annotations are a JSON object that keeps its order, since properties can name rewards by number.
type annotations []annotation

// MarshalJSON writes each annotation under its id.
func (list annotations) MarshalJSON() ([]byte, error) {
	var entries []string
	for _, a := range list {
		value, err := json.Marshal(a)
		if err != nil {
			return nil, err
		}
		entries = append(entries, strconv.Quote(a.id)+":"+string(value))
	}
	return []byte("{" + strings.Join(entries, ",") + "}"), nil
}

// UnmarshalJSON reads what MarshalJSON writes.
func (list *annotations) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	if open, err := decoder.Token(); err != nil || open != json.Delim('{') {
		return errors.New("a group of annotations must be an object")
	}
	for decoder.More() {
		id, err := decoder.Token()
		if err != nil {
			return err
		}
		a := annotation{id: id.(string)}
		if err := decoder.Decode(&a); err != nil {
			return err
		}
		*list = append(*list, a)
	}
	return nil
}

type valuation struct {
	Unique  bool             `json:"unique"`
	Classes []valuationClass `json:"classes"`
}

type valuationClass struct {
	Fields []field `json:"variables"`
}

// A field is a variable, or else so many bits of padding.
type field struct {
	Name     string     `json:"name,omitempty"`
	Type     *valueType `json:"type,omitempty"`
	Optional bool       `json:"is-optional,omitempty"`
	Offset   int64      `json:"offset,omitempty"`
	Padding  int        `json:"padding,omitempty"`
}
