package sweep

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A Shard is every Nth point of a sweep, from the Kth. K counts from 1.
type Shard struct{ K, N int }

// Whole is the shard that has every point.
var Whole = Shard{1, 1}

// ParseShard reads "K/N", or "slurm" for this task's share of a job array.
func ParseShard(text string, getenv func(string) string) (Shard, error) {
	if strings.EqualFold(text, "slurm") {
		return slurmShard(getenv)
	}
	first, second, _ := strings.Cut(text, "/")
	k, errK := strconv.Atoi(first)
	n, errN := strconv.Atoi(second)
	if errK != nil || errN != nil || k < 1 || k > n || n > MaxPoints {
		return Shard{}, errors.New("want K/N with K from 1 to N, as in 2/8, or slurm")
	}
	return Shard{k, n}, nil
}

func slurmShard(getenv func(string) string) (Shard, error) {
	var id, first, last, count int
	for _, v := range []struct {
		suffix string
		value  *int
	}{{"ID", &id}, {"MIN", &first}, {"MAX", &last}, {"COUNT", &count}} {
		name := "SLURM_ARRAY_TASK_" + v.suffix
		var err error
		if *v.value, err = strconv.Atoi(getenv(name)); err != nil {
			return Shard{}, fmt.Errorf("%s is not set to a number; submit a job array, as in sbatch --array=1-8, or give K/N", name)
		}
	}
	// SLURM_ARRAY_TASK_STEP is 1 for a list such as 1,3,5,7, so the step is worked out.
	step := max((last-first)/max(count-1, 1), 1)
	// In an array such as 1,2,7 a task cannot tell its rank. At least one is then
	// off these steps, and fails.
	if id < first || id > last || (id-first)%step != 0 || first+(count-1)*step != last {
		return Shard{}, errors.New("the tasks of the job array are not evenly spaced; use a range, as in --array=1-8, or give K/N")
	}
	return Shard{(id-first)/step + 1, count}, nil
}

// Next returns the shard's first point at or after point.
func (s Shard) Next(point int) int { return point + (s.K-1-point%s.N+s.N)%s.N }

// Count is how many of a sweep's points the shard has.
func (s Shard) Count(points int) int { return (points + s.N - s.K) / s.N }
