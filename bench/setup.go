package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/flyfast-mc/flyfast/bench/internal/process"
)

const flyfastPackage = "github.com/flyfast-mc/flyfast/cmd/flyfast"

// A runInfo says when, where and how measurements were made.
type runInfo struct {
	Started time.Time `json:"started"`
	Machine string    `json:"machine"`
	// Build is the start of the SHA-256 of the flyfast program.
	Build    string `json:"build"`
	Peers    string `json:"peers"`
	Settings string `json:"settings"`
}

func (r runInfo) String() string {
	return fmt.Sprintf("Run of %s on %s. FlyFast build %s. %s %s",
		r.Started.Format("2006-01-02 15:04 MST"), r.Machine, r.Build, r.Peers, r.Settings)
}

// programs finds what is to be timed, and makes its command lines.
type programs struct {
	*options
	ctx     context.Context
	log     io.Writer
	scratch string
	found   []peer // those that are installed
}

// findPrograms builds or finds what is to be timed, and describes the run.
func (p *programs) findPrograms() (run runInfo, err error) {
	if p.bin == "" {
		p.bin, err = p.goBuild("flyfast", ".", flyfastPackage)
	} else {
		p.bin, err = exec.LookPath(p.bin)
	}
	if err != nil {
		return run, err
	}
	if p.yardstick != "" {
		if p.yardstick, err = exec.LookPath(p.yardstick); err != nil {
			return run, fmt.Errorf("-yardstick: %w", err)
		}
	}
	run = runInfo{Started: time.Now().UTC(), Machine: machine(), Peers: p.findPeers(), Settings: p.settings()}
	run.Build, err = fingerprint(p.bin)
	return run, err
}

func (p *programs) goBuild(name, dir, source string) (string, error) {
	fmt.Fprintf(p.log, "building %s\n", name)
	program := filepath.Join(p.scratch, name+".exe") // Windows needs the ending, and the others do not mind
	cmd := exec.CommandContext(p.ctx, "go", "build", "-o", program, source)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "CGO_ENABLED=0") // as scripts/release does
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build %s: %w\n%s", source, err, output)
	}
	return program, nil
}

var versionNumber = regexp.MustCompile(`\d+\.\d+\S*`)

func (p *programs) findPeers() string {
	var notes []string
	for _, other := range knownPeers {
		if !slices.Contains(p.peers, strings.ToLower(other.name)) {
			notes = append(notes, other.name+" was left out.")
			continue
		}
		// This also brings the peer's files into the page cache before it is timed.
		r, err := process.Run(p.ctx, time.Minute, other.version)
		if err != nil || r.Status != 0 {
			notes = append(notes, fmt.Sprintf("%s was not run: %s.", other.name, other.absent))
			continue
		}
		p.found = append(p.found, other)
		notes = append(notes, strings.TrimSpace(other.name+" "+versionNumber.FindString(r.Stdout))+".")
	}
	return strings.Join(notes, " ")
}

func (p *programs) settings() string {
	text := fmt.Sprintf("FlyFast has `-j %d` unless a table says otherwise.", p.workers)
	if len(p.found) > 0 {
		text += fmt.Sprintf(" A peer's engine has %s, and PRISM has %s of memory.", duration(p.limit.Seconds()), p.peerMemory)
	}
	if p.quick && len(p.found) > 0 {
		text += " With `-quick`, PRISM ran only the engine likeliest to win, and a peer that took a second ran once."
	}
	if p.small {
		text += " **With `-small`, the cases are too small to say anything about speed.**"
	}
	return text
}

var processorName = regexp.MustCompile(`model name\s*:\s*(.+)`)

func machine() string {
	text := fmt.Sprintf("%s/%s, %d CPUs", runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0))
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if m := processorName.FindSubmatch(info); m != nil {
		text += " (" + string(m[1]) + ")"
	}
	return text
}

func fingerprint(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	return fmt.Sprintf("%.4x", hash.Sum(nil)), err
}
