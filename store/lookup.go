package store

// Lookup returns the number of a state, if the graph has it. Several goroutines
// may call it at once, while no Writer is open and the index has not been dropped.
func (g *Graph) Lookup(state []uint64) (id uint32, found bool) {
	if len(g.slots.Data) == 0 {
		return 0, false
	}
	tag := tagOf(state)
	_, slot := g.probe(bucketOf(tag, len(g.slots.Data)), tag, state)
	return uint32(slot), slot != 0
}
