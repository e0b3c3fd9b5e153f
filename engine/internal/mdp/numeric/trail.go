package numeric

// A trail holds the fingerprints of some policies. Exact improvement never comes
// back to one, so a repeat shows that the numbers are too coarse.
type trail map[uint64]bool

// repeats adds a policy, and reports whether it was there.
func (t *trail) repeats(policy []uint32) bool {
	const odd = 0x9e3779b97f4a7c15
	var sum uint64
	for _, choice := range policy {
		sum = (sum ^ sum>>32 ^ uint64(choice)) * odd
	}
	if *t == nil {
		*t = trail{}
	}
	seen := (*t)[sum]
	(*t)[sum] = true
	return seen
}
