// Bench times FlyFast beside its peers, and prints Markdown tables.
//
// Usage, from the repository:
//
//	go run ./bench [flags]
//
// Run it with -h for the suites and the flags.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

const usage = `Bench times FlyFast beside its peers, and prints Markdown tables.

  go run ./bench [flags]

Suites
  paper      the paper's two tables
  startup    the paper's cases against a Go program that does nothing
  yardstick  against the program of -yardstick; mean-field at two sizes
  peers      against prism, if it is on PATH, and Storm, if python3 has stormpy
  sim        paths a second, against prism -sim and with a second worker
  base       the cases of peers against the build of -base; only if asked for
  scaling    more workers, the phases, ten times the states
  folder     every case in the folder of -models; only if asked for

Examples
  go run ./bench -quick -models qvbs -save run.jsonl -plot scaling.svg
  go run ./bench -suite peers -case 'herman|nand' -peers none
  go run ./bench -load run.jsonl -plot scaling.png

The exit status is 1 if a value disagrees or FlyFast gives none, and 2 for wrong usage.

Flags
`

var suites = map[string]func(*study){
	"paper":     paperSuite,
	"startup":   startupSuite,
	"yardstick": yardstickSuite,
	"peers":     peersSuite,
	"sim":       simSuite,
	"base":      baseSuite,
	"scaling":   scalingSuite,
	"folder":    folderSuite,
}

type options struct {
	suites, peers          []string
	cases                  *regexp.Regexp
	bin, yardstick, models string
	base                   string
	save, load, plot       string
	loadOnly, quick, small bool
	workers, runs          int
	limit, ownLimit        time.Duration
	peerMemory             string
	tolerance              float64
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	o, err := parseOptions(args, stderr)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		fmt.Fprintln(stderr, "bench:", err)
		return 2
	}
	if err := runSuites(ctx, o, stdout, stderr); err != nil {
		fmt.Fprintln(stderr, "bench:", err)
		return 1
	}
	return 0
}

func parseOptions(args []string, stderr io.Writer) (options, error) {
	var o options
	f := flag.NewFlagSet("bench", flag.ContinueOnError)
	f.SetOutput(io.Discard)
	suiteList := f.String("suite", "paper,startup,yardstick,peers,sim,scaling", "the suites to run, in this order")
	cases := f.String("case", "", "only the cases whose names match this `regexp`")
	peerList := f.String("peers", "prism,storm", "the peers to look for, or none")
	resume := f.String("resume", "", "take the rows that this `file` has; measure the others and add them")
	f.StringVar(&o.save, "save", "", "add each row's raw measurements to this JSON-lines `file`")
	f.StringVar(&o.load, "load", "", "measure nothing, and take the newest of each row from this `file`")
	f.StringVar(&o.plot, "plot", "", "draw the scaling series in this .svg or .png `file`")
	f.StringVar(&o.bin, "bin", "", "the flyfast `program` (default: build ./cmd/flyfast)")
	f.StringVar(&o.base, "base", "", "another flyfast `program`, for the suite base")
	f.StringVar(&o.yardstick, "yardstick", "", "the single-purpose `program` for N philosophers, called as: limit N")
	f.StringVar(&o.models, "models", "", "a `folder` of further models, such as the QVBS's brp/, cluster/ and wlan/")
	f.BoolVar(&o.quick, "quick", false, fmt.Sprintf("try only PRISM's likeliest engine, for %v where it is not expected to answer; run a peer once if it takes a second; time the largest model at -j 2 only", quickLimit))
	f.BoolVar(&o.small, "small", false, "shrink every case, to try the harness")
	f.IntVar(&o.workers, "j", runtime.GOMAXPROCS(0), "FlyFast's workers, where a suite does not fix them")
	f.IntVar(&o.runs, "runs", 0, "runs of each program (default: 5 under 3 s, 3 under 10 s, else 1; 201 for start-up)")
	f.DurationVar(&o.limit, "limit", 100*time.Second, "time for each engine of a peer")
	f.DurationVar(&o.ownLimit, "own-limit", 10*time.Minute, "time for FlyFast and the yardstick")
	f.StringVar(&o.peerMemory, "prism-mem", "12g", "PRISM's -javamaxmem and -cuddmaxmem")
	f.Float64Var(&o.tolerance, "tolerance", 1e-4, "the relative difference up to which values agree")
	if err := f.Parse(args); err != nil {
		if errors.Is(err, flag.ErrHelp) {
			fmt.Fprint(stderr, usage)
			f.SetOutput(stderr)
			f.PrintDefaults()
		}
		return o, err
	}

	var err error
	if o.cases, err = regexp.Compile(*cases); err != nil {
		return o, fmt.Errorf("-case: %w", err)
	}
	o.suites = strings.Split(*suiteList, ",")
	if *peerList != "none" {
		o.peers = strings.Split(*peerList, ",")
	}
	o.loadOnly = o.load != ""
	switch {
	case f.NArg() > 0:
		return o, fmt.Errorf("unexpected argument %q; choose with -suite and -case", f.Arg(0))
	case o.loadOnly && o.save != "", *resume != "" && o.save+o.load != "":
		return o, errors.New("give only one of -save, -load and -resume")
	case *resume != "":
		o.load, o.save = *resume, *resume
	}
	return o, o.validate()
}

func (o options) validate() error {
	for _, name := range o.suites {
		if suites[name] == nil {
			return fmt.Errorf("-suite: there is no %q; -h lists the suites", name)
		}
	}
	for _, name := range o.peers {
		if !slices.ContainsFunc(knownPeers, func(p peer) bool { return strings.ToLower(p.name) == name }) {
			return fmt.Errorf("-peers: there is no %q; want prism, storm or none", name)
		}
	}
	switch {
	case o.limit <= 0 || o.ownLimit <= 0 || o.workers <= 0 || o.runs < 0 || !(o.tolerance > 0):
		return errors.New("-limit, -own-limit, -j, -runs and -tolerance must be positive")
	case o.plot != "" && !strings.HasSuffix(o.plot, ".svg") && !strings.HasSuffix(o.plot, ".png"):
		return fmt.Errorf("-plot %s: want a name that ends in .svg or .png", o.plot)
	case o.plot != "" && !slices.Contains(o.suites, "scaling"):
		return errors.New("-plot needs the suite scaling")
	case slices.Contains(o.suites, "base") && o.base == "" && !o.loadOnly:
		return errors.New("the suite base needs -base")
	case slices.Contains(o.suites, "folder") && o.models == "" && !o.loadOnly:
		return errors.New("the suite folder needs -models")
	}
	if o.models != "" {
		if _, err := os.ReadDir(o.models); err != nil {
			return fmt.Errorf("-models: %w", err)
		}
	}
	return nil
}
