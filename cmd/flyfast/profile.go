package main

import (
	"fmt"
	"io"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pkg/profile"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/liveprofile"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/output"
)

// profileKinds gives each kind of profile the file that package profile writes it to.
var profileKinds = map[string]struct {
	mode func(*profile.Profile)
	file string
}{
	"cpu":       {profile.CPUProfile, "cpu.pprof"},
	"mem":       {profile.MemProfile, "mem.pprof"},
	"allocs":    {profile.MemProfileAllocs, "mem.pprof"},
	"mutex":     {profile.MutexProfile, "mutex.pprof"},
	"block":     {profile.BlockProfile, "block.pprof"},
	"goroutine": {profile.GoroutineProfile, "goroutine.pprof"},
	"trace":     {profile.TraceProfile, "trace.out"},
}

func profileNames() []string { return slices.Sorted(maps.Keys(profileKinds)) }

func parseProfile(kind string) (string, error) {
	if _, ok := profileKinds[kind]; !ok {
		return "", fmt.Errorf("want one of %s", strings.Join(profileNames(), ", "))
	}
	return kind, nil
}

// startProfiling starts what -pprof and -profile ask for; stop writes the profile.
func startProfiling(j *job) (stop func(), err error) {
	if j.pprof != "" {
		if err := serveProfiles(j.term, j.pprof); err != nil {
			return nil, fmt.Errorf("-pprof %s: %w", j.pprof, err)
		}
	}
	kind, ok := profileKinds[j.profile]
	if !ok {
		return func() {}, nil
	}
	// Package profile empties its file at the start, so it gets a folder of its own.
	folder, err := os.MkdirTemp("", "flyfast")
	if err != nil {
		return nil, fmt.Errorf("-profile: %w", err)
	}
	// The package's own hook would exit with status 0 at Ctrl-C.
	running := profile.Start(kind.mode, profile.ProfilePath(folder), profile.NoShutdownHook, profile.Quiet)
	return func() {
		running.Stop()
		defer os.RemoveAll(folder)
		if err := keepCopy(j.files.byFlag["profile"], filepath.Join(folder, kind.file)); err != nil {
			j.term.fail(fmt.Errorf("-profile: %w", err))
			return
		}
		tool := "pprof"
		if j.profile == "trace" {
			tool = "trace"
		}
		j.term.Note("flyfast: wrote %s; open it with: go tool %s %[1]s", kind.file, tool)
	}, nil
}

func keepCopy(w output.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return w.Keep(err)
}

func serveProfiles(t *terminal, address string) error {
	if port := strings.TrimPrefix(address, ":"); strings.Trim(port, "0123456789") == "" {
		address = "127.0.0.1:" + port
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	liveprofile.RecordContention()
	t.Note("flyfast: live profiles at http://%s%s", listener.Addr(), liveprofile.Path)
	go func() { t.Say("flyfast: -pprof: %v", liveprofile.Serve(listener)) }()
	return nil
}
