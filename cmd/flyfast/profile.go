package main

import (
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"

	"github.com/pkg/profile"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/liveprofile"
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
func startProfiling(t *terminal, kindName, live string) (stop func(), err error) {
	if live != "" {
		address := live
		if port := strings.TrimPrefix(address, ":"); strings.Trim(port, "0123456789") == "" {
			address = "127.0.0.1:" + port
		}
		listener, err := net.Listen("tcp", address)
		if err != nil {
			return nil, fmt.Errorf("-pprof %s: %w", live, err)
		}
		t.Note("flyfast: live profiles at http://%s%s", listener.Addr(), liveprofile.Path)
		go func() { t.Say("flyfast: -pprof: %v", liveprofile.Serve(listener)) }()
	}
	kind, ok := profileKinds[kindName]
	if !ok {
		return func() {}, nil
	}
	// The package's own hook would exit with status 0 at Ctrl-C.
	running := profile.Start(kind.mode, profile.ProfilePath("."), profile.NoShutdownHook, profile.Quiet)
	return func() {
		running.Stop()
		tool := "pprof"
		if kindName == "trace" {
			tool = "trace"
		}
		t.Note("flyfast: wrote %s; open it with: go tool %s %[1]s", kind.file, tool)
	}, nil
}
