// Package liveprofile serves the runtime's profiles at the addresses that go
// tool pprof expects.
//
// It stands in for net/http/pprof, whose TLS and HTTP/2 would slow the start of
// every run by a sixth.
package liveprofile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// Path is where the profiles are listed.
const Path = "/debug/pprof/"

const (
	maxRequest = 64 << 10
	patience   = 10 * time.Second // with a client that neither asks nor listens
)

// RecordContention fills the mutex and block profiles, which the runtime leaves empty by default.
func RecordContention() {
	runtime.SetMutexProfileFraction(1)
	runtime.SetBlockProfileRate(int(10 * time.Microsecond))
}

// Serve answers requests until the listener fails.
func Serve(listener net.Listener) error {
	for {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		go answer(conn)
	}
}

// answer handles one request. A client that has gone needs no report.
func answer(conn net.Conn) {
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(patience))
	lines := bufio.NewScanner(io.LimitReader(conn, maxRequest))
	lines.Scan()
	request := strings.Fields(lines.Text())
	for lines.Scan() && lines.Text() != "" { //nolint:revive // the headers do not matter
	}
	var body bytes.Buffer
	status := "200 OK"
	if err := write(&body, request); err != nil {
		status = "400 Bad Request"
		fmt.Fprintf(&body, "%v\n", err)
	}
	kind := "text/plain; charset=utf-8"
	if !utf8.Valid(body.Bytes()) {
		kind = "application/octet-stream"
	}
	_ = conn.SetDeadline(time.Now().Add(patience))
	fmt.Fprintf(conn, "HTTP/1.0 %s\r\nContent-Type: %s\r\nContent-Length: %d\r\nX-Go-Pprof: 1\r\n\r\n", status, kind, body.Len())
	_, _ = body.WriteTo(conn)
}

func write(w io.Writer, request []string) error {
	if len(request) != 3 || request[0] != "GET" {
		return errors.New("want a GET request")
	}
	target, err := url.ParseRequestURI(request[1])
	if err != nil {
		return err
	}
	query := target.Query()
	var period time.Duration
	if query.Has("seconds") {
		seconds, err := strconv.ParseFloat(query.Get("seconds"), 64)
		if err != nil || !(seconds >= 1e-3 && seconds <= 1e6) {
			return errors.New("seconds must be a positive number")
		}
		period = time.Duration(seconds * float64(time.Second))
	}
	debug, _ := strconv.Atoi(query.Get("debug")) // anything else means the binary form
	name := strings.TrimPrefix(target.Path, Path)
	switch profile := pprof.Lookup(name); {
	case profile != nil && period > 0 && debug != 0:
		return errors.New("seconds and debug do not go together")
	case profile != nil && period > 0:
		return writeChange(w, profile, period)
	case profile != nil:
		if query.Has("gc") && query.Get("gc") != "0" {
			runtime.GC()
		}
		return profile.WriteTo(w, debug)
	case name == "profile":
		return record(w, pprof.StartCPUProfile, pprof.StopCPUProfile, cmp.Or(period, 30*time.Second))
	case name == "trace":
		return record(w, trace.Start, trace.Stop, cmp.Or(period, time.Second))
	case !strings.HasPrefix(Path, target.Path):
		return errors.New("there is no such profile; see " + Path)
	}
	fmt.Fprintf(w, "%sprofile?seconds=30\n%[1]strace?seconds=1\n", Path)
	for _, profile := range pprof.Profiles() {
		fmt.Fprintf(w, "%s%s\n", Path, profile.Name())
	}
	return nil
}

func record(w io.Writer, start func(io.Writer) error, stop func(), period time.Duration) error {
	if err := start(w); err != nil {
		return err
	}
	defer stop()
	time.Sleep(period)
	return nil
}
