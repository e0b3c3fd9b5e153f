package solve

// correctDirectly is krylov.solve by elimination: it sets the correction, by position,
// that takes a residual away.
//
// In a closed component it cuts the paths off at the first member, which keeps its value.
// Beside the residuals it sums the steps, so that their mean can be taken off.
func correctDirectly(s *schedule, residual, correction []float64) error {
	c, direct := s.c, &s.direct
	defer direct.Free()
	if err := direct.Reset(s.run, len(c.members), c.transitions, false); err != nil {
		return err
	}
	// Elimination knows the members by their place in the component, not in the order.
	byMember := correction
	for at, id := range s.order.Data {
		byMember[s.member(c, id)] = residual[at]
	}
	for i, id := range c.members {
		leave := 0.0
		for at, to := s.rows.Exits(id); at < to; at++ {
			target := s.rows.Targets[at]
			if s.outside(target) || c.closed && target == c.members[0] {
				leave += s.rows.Prob(at)
			} else {
				direct.Transition(s.member(c, target), s.rows.Prob(at))
			}
		}
		direct.EndState(flow{gain: byMember[i], exit: 1}.pair(), leave)
	}
	if err := direct.Solve(quickElimination); err != nil {
		return err
	}
	mean := 0.0
	if c.closed {
		round := flowOf(direct.Value(0))
		mean = round.gain / round.exit
	}
	for at, id := range s.order.Data {
		sum := flowOf(direct.Value(int(s.member(c, id))))
		correction[at] = sum.gain - mean*sum.exit
	}
	return nil
}
