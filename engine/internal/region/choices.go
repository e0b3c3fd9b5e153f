package region

// Choices counts the choices of the Inner states, or is 0 if the rows have none.
func (r *Region) Choices() int {
	if !r.Team.Choices() {
		return 0
	}
	rows := r.Rows()
	for _, id := range r.Order.Data[r.counted:] {
		r.choices += rows.Choices(id)
	}
	r.counted = len(r.Order.Data)
	return r.choices
}
