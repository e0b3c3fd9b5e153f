package run

import "slices"

// A Reduction is a method that kept states out of memory, and what it saved.
type Reduction struct{ Method, Saved string }

// NoteReduction records that a method applied. A later note on it replaces the earlier.
func (r *Run) NoteReduction(method, saved string) {
	at := slices.IndexFunc(r.Reductions, func(noted Reduction) bool { return noted.Method == method })
	if at < 0 {
		r.Reductions = append(r.Reductions, Reduction{Method: method, Saved: saved})
		return
	}
	r.Reductions[at].Saved = saved
}
