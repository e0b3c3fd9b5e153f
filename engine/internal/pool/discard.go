package pool

// Discard frees a lease's space, and all solvers on it, in place of giving it back.
func (g *Graphs) Discard(l *Lease) {
	g.drop(func(other *Lease) bool { return other.Space == l.Space })
	l.Solver.Free()
	l.Space.Free()
}
