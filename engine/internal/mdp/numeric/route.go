package numeric

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/likeliest"
)

// findRoute estimates the least costs of leaving a process, in below, and returns
// the states from the cheapest to the dearest. For any other problem, and at a
// limit, it returns nil and leaves below as it is.
//
// From 0, iteration would find it best to circle until the estimates have grown
// to the full cost, which takes a sweep for each step of the longest way. So this
// works outward from the exits, as Dijkstra's algorithm does, and takes a step to
// a dearer state for one that stays in place. Sweeps in the same order then carry
// a change along a whole way at once. See McMahan and Gordon, "Fast exact planning
// in Markov decision processes" (2005).
func (s *System) findRoute() []uint32 {
	if s.Greatest || s.Range.Hi < math.Inf(1) || s.signed || s.States() <= smallSystem || s.hurried() {
		return nil
	}
	if s.cheapestFirst.Resize(s.Run.Budget, s.States()) != nil || !s.Loops && s.graph.Build(s.Run, s.Workers, &s.Process) != nil {
		return nil
	}
	// A state's cost counts once it has its place in the route. Until then it has only an offer.
	costs, offers, route := s.above.Data, s.trial.Data, s.cheapestFirst.Data[:0]
	for state := range costs {
		costs[state], offers[state] = math.Inf(1), math.Inf(1)
	}
	var queue likeliest.Queue
	defer queue.Free()
	offer := func(choice uint32) error {
		state := s.graph.Owner(choice)
		if costs[state] < math.Inf(1) {
			return nil
		}
		if cost := s.costOnRoute(choice, costs); cost < offers[state] {
			offers[state] = cost
			return queue.Push(s.Run.Budget, likeliest.Candidate{Cost: cost, Place: state})
		}
		return nil
	}
	for choice := range uint32(s.Choices()) {
		if s.Leave(choice) > 0 && offer(choice) != nil {
			return nil
		}
	}
	for len(queue.Data) > 0 && !s.hurried() {
		next := queue.Pop()
		if costs[next.Place] < math.Inf(1) {
			continue
		}
		costs[next.Place], route = next.Cost, append(route, next.Place)
		for _, choice := range s.graph.Entering(next.Place) {
			if offer(choice) != nil {
				return nil
			}
		}
	}
	if len(route) < s.States() {
		return nil
	}
	copy(s.below.Data, costs)
	return route
}

// costOnRoute is what a choice costs if it is repeated until it leaves, or leads to a state that has a cost.
func (s *System) costOnRoute(choice uint32, costs []float64) float64 {
	sum, onward, probs := s.Gain(choice).Lo, s.Leave(choice), s.Probs(choice)
	for i, target := range s.Targets(choice) {
		if costs[target] < math.Inf(1) {
			sum += probs[i] * costs[target]
			onward += probs[i]
		}
	}
	return sum / onward
}
