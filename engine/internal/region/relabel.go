package region

// Relabel replaces the Label of the region's operands, if they have one, by
// another for the same operands. A Label may be good for one call only.
func (r *Region) Relabel(label func(states []uint64, marks []Mark) error) {
	if r.operands.Label != nil {
		r.operands.Label = label
	}
}
