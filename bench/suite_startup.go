package main

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

func startupSuite(s *study) {
	idleProgram := sync.OnceValues(func() (string, error) { return buildIdleProgram(s) })
	t := s.table("Start-up", "The whole process, against a Go program that does nothing.",
		"Case", "Runs", "FlyFast", "Empty program", "Difference")
	for _, c := range []struct {
		question
		allowed float64
	}{{alone(21), 5e-3}, {herman(9, "", hermanSoon), 10e-3}} {
		r := s.record("startup", c.name, func() ([]*series, error) {
			program, err := idleProgram()
			idle := &contender{series: series{Label: "empty"}, command: []string{program}, limit: s.ownLimit, read: readNothing, runs: manyRuns, err: err}
			ours := s.flyfast("FlyFast", c.question, s.workers)
			ours.runs = manyRuns
			return s.inTurns(ours, idle)
		})
		if r == nil {
			continue
		}
		ours, idle := r.Series[0], r.find("", "empty")
		difference := ours.seconds() - idle.seconds()
		t.row(s.title(r), fmt.Sprint(len(ours.Samples)), timeCell(ours), timeCell(idle), duration(difference))
		s.atMost(r, "time beyond an empty program's", difference, c.allowed, duration)
	}
}

func buildIdleProgram(s *study) (string, error) {
	if err := os.WriteFile(filepath.Join(s.scratch, "empty.go"), []byte("package main\n\nfunc main() {}\n"), 0o666); err != nil {
		return "", err
	}
	return s.goBuild("empty", s.scratch, "empty.go")
}

func readNothing(r process.Result) (answer, error) {
	if r.Status != 0 {
		return answer{}, fmt.Errorf("exit status %d", r.Status)
	}
	return answer{}, nil
}
