package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
)

func TestUlimitGivesBounds(t *testing.T) {
	// The runtime reserves much of the address space, so the limit is set from what a waiting run has mapped.
	waiting := flyfast(t, "-pprof", "0", "-")
	if _, err := waiting.StdinPipe(); err != nil {
		t.Fatal(err)
	}
	waiting.startUntil("live profiles")
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", waiting.Process.Pid))
	if err := errors.Join(err, waiting.Process.Kill()); err != nil {
		t.Fatal(err)
	}
	waiting.finish(-1)
	for flag, c := range map[string]struct {
		key       string
		mebibytes int
	}{"-v": {"VmSize", 330}, "-d": {"VmData", 100}} {
		mapped, _ := strconv.Atoi(string(regexp.MustCompile(c.key + `:\s*(\d+)`).FindSubmatch(status)[1]))
		for _, mem := range []string{"", "-mem 8G"} {
			line := fmt.Sprintf("ulimit %s %d; exec %s philosophers:19 -prop first -json %s", flag, mapped+c.mebibytes<<10, binary, mem)
			p := newProcess(t, t.TempDir(), "sh", "-c", line).finish(exit.Limit)
			encloses(t, p.records()[0], 1.0/19)
			if !strings.Contains(p.err.String(), "raise ulimit "+flag) {
				t.Errorf("%s says: %s", line, &p.err)
			}
		}
	}
}
