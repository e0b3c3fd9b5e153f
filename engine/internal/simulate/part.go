package simulate

import (
	"errors"
	"reflect"
)

// A Part is what one shard has found. Shards store it: add keys, and never change one.
type Part struct {
	// Shard counts from 1 to Shards.
	Shard  int   `json:"shard"`
	Shards int   `json:"shards"`
	Plan   Plan  `json:"plan"`
	Tally  Tally `json:"tally"`
}

var errPart = errors.New("the figures of a shard do not fit each other")

// Validate finds a part that no run can have written.
func (p *Part) Validate() error {
	if p.Plan.Validate() != nil || p.Plan.Samples == 0 || p.Shard < 1 || p.Shard > p.Shards || !(p.Plan.Scale.Least <= p.Plan.Scale.Most) {
		return errPart
	}
	from, to := share(p.Plan.Samples, p.Shard, p.Shards)
	t := p.Tally
	if t.Paths < 0 || t.Paths > to-from || t.Hits < 0 || t.Cut < 0 || t.Cut > t.Paths || t.Hits > t.Paths-t.Cut {
		return errPart
	}
	wanted := t.Paths > 0 && !p.Plan.Scale.Binary
	for _, m := range []*Moments{t.Low, t.High} {
		if wanted != (m != nil) || wanted && (m.Sum == nil || m.Squares == nil || !(m.Least <= m.Most)) {
			return errPart
		}
	}
	return nil
}

// Merge returns the plan of some shards, and the outcome of all their paths. If
// paths are missing, the outcome is that of a run that was stopped. Of a shard that
// comes twice, the longer try counts.
func Merge(parts []Part) (Plan, Outcome, error) {
	if len(parts) == 0 {
		return Plan{}, Outcome{}, errors.New("there is no shard to merge")
	}
	plan, longest := parts[0].Plan, map[int]Tally{}
	for _, p := range parts {
		switch err := p.Validate(); {
		case err != nil:
			return plan, Outcome{}, err
		case p.Shards != parts[0].Shards || !reflect.DeepEqual(p.Plan, plan):
			return plan, Outcome{}, errors.New("the shards are not of one run: their number, the seed or another setting of the simulation differs")
		case p.Tally.Paths > longest[p.Shard].Paths:
			longest[p.Shard] = p.Tally
		}
	}
	var all Tally
	for _, t := range longest {
		all = all.plus(t)
	}
	if all.Paths == 0 {
		return plan, Outcome{Sure: plan.Scale.Range()}, nil
	}
	complete := all.Paths == plan.Samples
	return plan, plan.outcome(all, plan.readFixed(all, complete).within(plan.Scale.Range()), complete), nil
}
