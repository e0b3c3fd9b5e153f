package main

// baseSuite shows what a change has cost or gained. It leaves out the cases that the base refuses.
func baseSuite(s *study) {
	const allowed = 1.05
	t := s.table("Against another build", "A ratio is this build's figure over the base's.",
		"Case", "Time", "Base's time", "Ratio", "Memory", "Base's memory", "Ratio")
	for _, f := range families(s) {
		for _, q := range f.questions {
			r := s.record("base", q.name, func() ([]*series, error) {
				ours, base := s.flyfast("FlyFast", q, s.workers), s.flyfast("base", q, s.workers)
				base.Peer, base.command[0] = "the base", s.base
				return s.inTurns(ours, base)
			})
			if r == nil || !r.Series[1].answered() {
				continue
			}
			ours, base := r.Series[0], r.Series[1]
			t.row(s.title(r), timeCell(ours), timeCell(base), ratio(ours.seconds()/base.seconds()),
				memoryCell(ours), memoryCell(base), ratio(ours.peak()/base.peak()))
			s.atMost(r, "time against the base's", ours.seconds()/base.seconds(), allowed, ratio)
		}
	}
}
