package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/exit"
	"github.com/flyfast-mc/flyfast/engine"
)

// A child's peak memory starts at its parent's. So the test binary, which grows
// large, runs a fresh copy of itself that only starts the child and measures it.
const peakFile = "FLYFAST_TEST_PEAK_FILE"

func init() {
	path := os.Getenv(peakFile)
	if path == "" {
		return
	}
	child := exec.Command(os.Args[1], os.Args[2:]...)
	child.Stdout, child.Stderr = os.Stdout, os.Stderr
	_ = child.Run() // its status is passed on
	_ = os.WriteFile(path, fmt.Append(nil, child.ProcessState.SysUsage().(*syscall.Rusage).Maxrss), 0o644)
	os.Exit(child.ProcessState.ExitCode())
}

// within runs flyfast under a cap, and checks that it was kept.
func within(t *testing.T, folder string, mebibytes int, want exit.Status, args ...string) *process {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "peak")
	p := newProcess(t, folder, self, append([]string{binary, "-mem", fmt.Sprint(mebibytes, "M")}, args...)...)
	p.Env = append(os.Environ(), peakFile+"="+path, "GOMAXPROCS=16")
	p.finish(want)
	text, _ := os.ReadFile(path)
	kibibytes, err := strconv.Atoi(string(text))
	if t.Logf("peak %d KiB of %d", kibibytes, mebibytes<<10); err != nil || kibibytes > mebibytes<<10 && !raceDetector() {
		t.Errorf("%v: peak resident memory %s KiB, over %d MiB", args, text, mebibytes)
	}
	return p
}

// raceDetector reports whether this binary, and so the one that measures, is bloated by it.
func raceDetector() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

func TestMemoryLimitGivesBounds(t *testing.T) {
	for _, c := range []struct{ mebibytes, workers int }{{32, 1}, {32, 16}, {80, 16}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			p := within(t, t.TempDir(), c.mebibytes, exit.Limit, "-json", "-j", strconv.Itoa(c.workers), "philosophers:15", "-prop", "first,alone")
			records := p.records()
			if len(records) != 2 || records[0].Status != engine.OutOfMemory || records[0].Value != nil || records[1].Status != engine.Done {
				t.Fatalf("want one cut result and one finished, got\n%s", &p.out)
			}
			encloses(t, records[0], 1.0/15)
			if !strings.Contains(p.err.String(), "raise -mem") || records[0].States < 20_000 {
				t.Errorf("stopped after %d states, saying: %s", records[0].States, &p.err)
			}
		})
	}
}

func TestLeastMemoryCoversEveryOutput(t *testing.T) {
	folder := workspace(t)
	huge := "dtmc module m x:[0..1];\n" + strings.Repeat("[] x=0 -> 0.5:(x'=1) + 0.5:true;\n", 300_000) + "endmodule"
	for name, text := range map[string]string{"huge.pm": huge, "large.pm": huge[:24+33*50_000] + "endmodule"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for line, want := range map[string]exit.Status{
		"tennis.pm tennis.props -const p=0:0.01:1 -plot p.png -exportresults p.csv": exit.Done,
		"tennis.pm tennis.props -const p=0:0.01:1 -plot p.pdf -json":                exit.Done,
		"philosophers:13 -prop first -exportstates s.csv -witness":                  exit.Limit,
		"philosophers:7 -pf filter(printall,s1)":                                    exit.Done,
		"epidemic.pop -trajectory 1000 -plot t.png":                                 exit.Done,
		"coin.pm coin.props -prop soon -const p=0.5,k=1:30000":                      exit.Done,
		"huge.pm -pf x=0":  exit.Error,
		"large.pm -pf x=0": exit.Error,
		"/dev/zero":        exit.Error,
	} {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			within(t, folder, 32, want, strings.Fields(line)...)
		})
	}
}

func TestPointThatOutgrowsItsShareRunsAlone(t *testing.T) {
	t.Parallel()
	const property = "P=? [ F x=N ]"
	p := within(t, workspace(t), 128, exit.Done, "-json", "-v", "-reduce", "off", "-j", "4", "ladder.pm", "-pf", property, "-const", "N=10:200000:600010")
	if !strings.Contains(p.err.String(), "N=600010 does not fit its share") {
		t.Errorf("no point ran again:\n%s", &p.err)
	}
	records := p.records()
	for i, r := range records {
		if n := 10 + 200000*i; r.Constants.Get("N") != strconv.Itoa(n) || r.States < int64(n) || len(records) != 4 {
			t.Errorf("result %d is out of order or incomplete:\n%s", i, &p.out)
		}
	}
}

// endless is a chain whose bounds never meet: with probability 1/3 it drifts off.
var endless = []string{"-json", "-mem", "4G", "-j", "1", "drift.pm", "-pf", "P=? [ F n=0 ]", "-pf", "n=1"}

// startUntil starts the process, and returns the first line of standard error that matches.
func (p *process) startUntil(pattern string) string {
	p.t.Helper()
	reader, writer, err := os.Pipe()
	if err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { reader.Close() })
	p.Stderr = writer
	if err := errors.Join(p.Start(), writer.Close()); err != nil {
		p.t.Fatal(err)
	}
	for lines := bufio.NewScanner(reader); lines.Scan(); {
		if match := regexp.MustCompile(pattern).FindString(lines.Text()); match != "" {
			return match
		}
	}
	p.t.Fatalf("standard error never matched %s", pattern)
	return ""
}

func TestFirstSignalGivesBounds(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			p := flyfast(t, append([]string{"-exportresults", "r.csv"}, endless...)...)
			p.startUntil(`states .*/s .*mem .*\[0\.6\d*, 1\]`)
			if err := p.Process.Signal(signal); err != nil {
				t.Fatal(err)
			}
			records := p.finish(exit.Limit).records()
			if len(records) != 1 || records[0].Status != engine.Interrupted {
				t.Fatalf("got %s", &p.out)
			}
			encloses(t, records[0], 2.0/3)
			if csv, _ := os.ReadFile(filepath.Join(p.Dir, "r.csv")); !strings.Contains(string(csv), ",interrupted,") {
				t.Errorf("the CSV file holds %q", csv)
			}
		})
	}
}

func TestSecondSignalQuits(t *testing.T) {
	t.Parallel()
	// Nobody reads the output, so the run is stuck and only the second signal can end it.
	p := flyfast(t, "philosophers:9", "-pf", "filter(printall, s1)")
	p.Stdout = nil
	stalled, err := p.StdoutPipe()
	if err := errors.Join(err, p.Start()); err != nil {
		t.Fatal(err)
	}
	if _, err := stalled.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		time.Sleep(500 * time.Millisecond)
		if err := p.Process.Signal(syscall.SIGINT); err != nil {
			t.Fatal(err)
		}
	}
	p.finish(exit.Limit)
}

func TestKilledSweepKeepsItsRows(t *testing.T) {
	t.Parallel()
	p := flyfast(t, "-j", "1", "-mem", "4G", "drift.pm", "-pf", "n=1", "-pf", "P=? [ F n=0 ]", "-exportresults", "r.csv")
	p.startUntil("states")
	if err := p.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	p.finish(-1)
	if csv, _ := os.ReadFile(filepath.Join(p.Dir, "r.csv")); !strings.Contains(string(csv), "n=1,true,") {
		t.Errorf("the CSV file holds %q", csv)
	}
}

func TestLiveLineOnATerminal(t *testing.T) {
	t.Parallel()
	terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		t.Skip(err)
	}
	defer terminal.Close()
	const columns = 60
	number, err := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGPTN)
	if err := errors.Join(err, unix.IoctlSetPointerInt(int(terminal.Fd()), unix.TIOCSPTLCK, 0),
		unix.IoctlSetWinsize(int(terminal.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: columns})); err != nil {
		t.Fatal(err)
	}
	screen, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	p := flyfast(t, append([]string{"-timeout", "2.5"}, endless...)...)
	p.Stderr = screen
	p.finish(exit.Limit)
	screen.Close()
	shown, _ := io.ReadAll(terminal) // ends with an error, once the other side is closed
	live, rest, _ := strings.Cut(string(shown), "\rflyfast:")
	drawn := strings.Split(live, "\r")
	if len(drawn) < 3 || strings.Contains(live, "\n") || strings.TrimSpace(drawn[len(drawn)-1]) != "" || !strings.Contains(rest, "raise -timeout") {
		t.Errorf("want one line that is redrawn and erased, then the limit; got %q", shown)
	}
	for _, line := range drawn {
		if len(line) >= columns {
			t.Errorf("%q would wrap", line)
		}
	}
}

func TestLiveProfilesAreOnLoopback(t *testing.T) {
	t.Parallel()
	p := flyfast(t, append([]string{"-pprof", "0"}, endless...)...)
	response, err := http.Get(p.startUntil(`http://127\.0\.0\.1:\S+`) + "goroutine?debug=1")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); !strings.Contains(string(body), "goroutine profile") {
		t.Errorf("got %s: %s", response.Status, body)
	}
	if err := p.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	p.finish(-1)
}

func TestClosedPipe(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err := errors.Join(err, reader.Close()); err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	p := flyfast(t, "tennis.pm", "tennis.props", "-prop", "love", "-const", "p=0:0.1:1", "-exportresults", "r.csv")
	p.Stdout = writer
	p.finish(exit.ClosedPipe)
	if csv, _ := os.ReadFile(filepath.Join(p.Dir, "r.csv")); strings.Count(string(csv), "\n") != 12 || p.err.Len() > 0 {
		t.Errorf("want a whole CSV file and no message, got %s%s", csv, &p.err)
	}
}
