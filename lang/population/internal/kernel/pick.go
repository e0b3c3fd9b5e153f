package kernel

// Pick returns the target of the row's entry in which u, from [0, 1), falls.
func Pick(row []Entry, u float64) int {
	for _, entry := range row {
		if u -= entry.Prob; u < 0 {
			return entry.To
		}
	}
	return row[len(row)-1].To
}
