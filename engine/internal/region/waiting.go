package region

// ListWaiting sets Arrived to all Waiting states.
func (r *Region) ListWaiting() error {
	if err := r.Arrived.Resize(r.Run.Budget, r.Count[Waiting]); err != nil {
		return err
	}
	waiting := r.Arrived.Data[:0]
	for id, mark := range r.Marks.Data[:r.Len()] {
		if mark == Waiting && len(waiting) < r.Count[Waiting] {
			waiting = append(waiting, uint32(id))
		}
	}
	r.Arrived.Data = waiting
	return nil
}
