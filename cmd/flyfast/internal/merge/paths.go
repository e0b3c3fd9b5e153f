package merge

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// joinPaths replaces the results of shards that have split the paths of an estimate by one for each property.
func joinPaths(entries []entry) (joined []entry, faults []Fault) {
	for len(entries) > 0 {
		n := 1
		for n < len(entries) && entries[n].index == entries[0].index {
			n++
		}
		e, more := joinShards(entries[:n])
		joined, faults, entries = append(joined, e...), append(faults, more...), entries[n:]
	}
	return joined, faults
}

// joinShards takes the tries at one result.
func joinShards(tries []entry) (joined []entry, faults []Fault) {
	var (
		shards []*engine.Shard
		whole  *report.Record
		count  int
		// seconds is the time of the slowest.
		seconds float64
	)
	present := map[int]bool{}
	for _, e := range tries {
		r := e.record()
		if r.Status == report.Failed { // a path that fails would have failed on one machine too
			return []entry{e}, nil
		}
		if r.Shard == nil {
			joined = append(joined, e)
			continue
		}
		var number int
		number, count = r.Shard.Place()
		if present[number] {
			faults = append(faults, Fault{Message: fmt.Sprintf("%s: shard %d of %s is there twice, and counts once", e.file, number, r.Subject()), Harmless: true})
		}
		present[number], whole = true, r
		shards, seconds = append(shards, r.Shard), max(seconds, r.Seconds)
	}
	if whole == nil {
		return joined[:1], nil // the property has no operator, and every shard has its value
	}
	result, err := engine.MergeShards(shards...)
	if err != nil {
		whole.Value, whole.Lower, whole.Upper, whole.Sampled = nil, nil, nil, report.Sampled{}
		whole.Status, whole.Error, whole.Undecided = report.Failed, err.Error(), false
		return []entry{tries[0].replaced(whole)}, nil
	}
	if missing := missingShards(present, count); missing.count > 0 {
		faults = append(faults, Fault{Message: fmt.Sprintf("%s is missing %d of %s:%s", whole.Subject(), missing.count, report.Count(count, "shard"), missing)})
	}
	whole.Value, whole.Lower, whole.Upper, whole.Test = nil, nil, nil, nil
	whole.SetResult(result)
	whole.Seconds = seconds
	return append(joined, tries[0].replaced(whole)), faults
}

func (e entry) replaced(r *report.Record) entry {
	e.line, _ = json.Marshal(r) // it has been read from JSON, and its new numbers are Numbers
	return e
}

func missingShards(present map[int]bool, count int) *listing {
	missing := &listing{}
	for number := 1; number <= count && missing.count < longestListing; number++ {
		if !present[number] {
			missing.add(func() string { return "shard " + strconv.Itoa(number) })
		}
	}
	missing.count = count - len(present)
	return missing
}

// announced returns what a heading is to say of estimates, given what the records
// before r have led to. Columns for simulation need one confidence throughout.
func announced(before *report.Sampled, r *report.Record) *report.Sampled {
	switch {
	case r.Samples == 0:
	case before == nil:
		return &report.Sampled{Simulated: r.Simulated, Confidence: r.Confidence, Seed: r.Seed}
	case r.Confidence != before.Confidence || !r.Simulated:
		before.Simulated = false
	}
	return before
}
