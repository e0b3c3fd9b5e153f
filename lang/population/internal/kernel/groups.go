package kernel

// Groups is a partition of agent states, as a union-find forest.
type Groups []int

// Reset puts every state in a group of its own.
func (g Groups) Reset() {
	for s := range g {
		g[s] = s
	}
}

// Find returns the state that stands for the group of s.
func (g Groups) Find(s int) int {
	for g[s] != s {
		g[s] = g[g[s]]
		s = g[s]
	}
	return s
}

// Join merges the group of b into the group of a.
func (g Groups) Join(a, b int) { g[g.Find(b)] = g.Find(a) }

// Kinds partitions the states into the sets that no agent can enter or leave.
func Kinds(states []State) [][]int {
	groups := make(Groups, len(states))
	groups.Reset()
	for s, state := range states {
		for _, move := range state.Moves {
			groups.Join(s, move.To)
		}
	}
	members := make([][]int, len(groups))
	for s := range groups {
		root := groups.Find(s)
		members[root] = append(members[root], s)
	}
	var kinds [][]int
	for _, kind := range members {
		if kind != nil {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}
