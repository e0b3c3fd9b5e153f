package main

import (
	"context"
	"io"
	"os"
)

// A study is one call of bench: all that a suite works with.
type study struct {
	*options
	*programs
	*timer
	*journal
	*verdicts
	out io.Writer
}

func newStudy(ctx context.Context, o *options, stdout, stderr io.Writer) *study {
	p := &programs{options: o, ctx: ctx, log: stderr}
	j := &journal{options: o, ctx: ctx}
	return &study{options: o, programs: p, timer: &timer{tools: p}, journal: j, verdicts: &verdicts{rows: j}, out: stdout}
}

func runSuites(ctx context.Context, o options, stdout, stderr io.Writer) error {
	s := newStudy(ctx, &o, stdout, stderr)
	defer s.close()
	if err := s.open(); err != nil {
		return err
	}
	s.printMethod(stdout)
	for _, name := range o.suites {
		suites[name](s)
	}
	s.printTargets(stdout)
	return s.finish(stdout)
}

func (s *study) open() (err error) {
	if err := s.openFiles(); err != nil || s.loadOnly {
		return err
	}
	if s.scratch, err = os.MkdirTemp("", "flyfast-bench-"); err != nil {
		return err
	}
	s.run, err = s.findPrograms()
	s.origins = append(s.origins, s.run)
	return err
}

func (s *study) close() {
	if s.saved != nil {
		s.saved.Close()
	}
	if s.scratch != "" {
		os.RemoveAll(s.scratch)
	}
}

// table starts a table on the study's output.
func (s *study) table(heading, intro string, columns ...string) *table {
	return &table{out: s.out, heading: heading, intro: intro, columns: columns}
}
