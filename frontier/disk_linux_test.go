package frontier_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"syscall"
	"testing"

	"github.com/flyfast-mc/flyfast/frontier"
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	denseStates = 1 << 14
	denseFanout = 128
	diskBudget  = 8 << 20
)

// A dense model has long rows. Its probabilities need wider codes the later a state comes.
type dense struct{ varied bool }

func (dense) Words() int                        { return 1 }
func (dense) Initial(func([]uint64) bool) error { return nil }
func (dense) Describe([]uint64) []lang.Variable { return nil }
func (d dense) NewExpander() lang.Expander      { return d }

func (d dense) transition(state uint64, i int) (target uint64, p float64) {
	tilt := 0.0
	if d.varied && state > denseStates/2 {
		tilt = float64(state*8+uint64(i/2%8)) * 0x1p-30 * float64(1-i%2*2)
	}
	return (state + uint64(i)*97 + 1) % denseStates, 1.0/denseFanout + tilt
}

func (d dense) Successors(state []uint64, out *lang.Transitions) error {
	targets, probs, err := out.Extend(denseFanout, 1)
	for i := range probs {
		targets[i], probs[i] = d.transition(state[0], i)
	}
	return err
}

// expandOnDisk expands all states, in pieces, until there is an error.
func expandOnDisk(t *testing.T, model dense, workers int) (g *store.Graph, disk *store.Disk, generated int, err error) {
	t.Helper()
	budget := store.NewBudget(diskBudget, nil)
	if disk, err = budget.UseDisk(t.TempDir()); err != nil {
		t.Fatal(err)
	}
	g, team := store.NewGraph(budget, 1, workers), frontier.NewTeam(model, budget, workers)
	t.Cleanup(func() {
		g.Free()
		if team.Free(); budget.Used() != 0 {
			t.Errorf("%d bytes are still charged", budget.Used())
		}
	})
	states, ids := make([]uint64, denseStates), make([]uint32, denseStates)
	for i := range states {
		states[i] = uint64(i)
	}
	err = team.Intern(g, states, ids, nil)
	for ; len(ids) > 0 && err == nil; ids = ids[1024:] {
		var tally frontier.Tally
		tally, err = team.Expand(frontier.Task{Graph: g, States: ids[:1024]})
		generated += tally.Generated
	}
	return g, disk, generated, err
}

// wantRows reads the rows in a random order, and returns how many there are.
func wantRows(t *testing.T, g *store.Graph, model dense) (count int) {
	t.Helper()
	rows := g.Rows()
	for _, n := range rand.New(rand.NewPCG(1, 2)).Perm(denseStates) {
		id := uint32(n) + store.Sinks
		from, to := rows.Span(id)
		if from == to {
			continue
		}
		for i := range denseFanout {
			target, p := model.transition(g.Key(id)[0], i)
			if to-from != denseFanout || g.Key(rows.Targets[from+i])[0] != target || rows.Prob(from+i) != p {
				t.Fatalf("transition %d of state %d is not to %d with %g", i, g.Key(id), target, p)
			}
		}
		count++
	}
	return count
}

// residentRows is the size of the resident pages of files that have no name.
func residentRows(t *testing.T) (bytes int) {
	t.Helper()
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	for _, match := range regexp.MustCompile(`(?s) r--s [^\n]*\(deleted\)\n.*?Rss: +(\d+) kB`).FindAllSubmatch(maps, -1) {
		kilobytes, _ := strconv.Atoi(string(match[1]))
		bytes += kilobytes << 10
	}
	return bytes
}

func TestRowsOnDiskReadBackWithFewResidentPages(t *testing.T) {
	for workers, model := range map[int]dense{1: {}, 4: {varied: true}} {
		t.Run(strconv.Itoa(workers), func(t *testing.T) {
			g, disk, _, err := expandOnDisk(t, model, workers)
			if usage := disk.TakeUsage(); err != nil || usage.Bytes <= diskBudget {
				t.Fatalf("got %+v, %v", usage, err)
			}
			if count := wantRows(t, g, model); count != denseStates {
				t.Errorf("there are %d rows", count)
			}
			if bytes := residentRows(t); bytes == 0 || bytes > diskBudget/4 {
				t.Errorf("%d bytes are resident", bytes)
			}
		})
	}
}

func TestFullDiskLeavesWholeRows(t *testing.T) {
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	for _, size := range []uint64{1000, 3_000_000} { // too small for the first write, and for a later one
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: usual.Max}); err != nil {
			t.Skip(err)
		}
		g, disk, generated, err := expandOnDisk(t, dense{}, 4)
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
			t.Fatal(err)
		}
		if cause := disk.TakeUsage().Err; !errors.Is(err, store.ErrMemory) || !errors.Is(cause, syscall.EFBIG) {
			t.Errorf("got %v, because of %v", err, cause)
		}
		if count := wantRows(t, g, dense{}); count != generated || count < denseStates/4 {
			t.Errorf("there are %d rows, and %d were reported", count, generated)
		}
	}
}
