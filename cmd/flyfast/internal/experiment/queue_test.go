package experiment

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"
)

func TestQueueKeepsTheOrder(t *testing.T) {
	const turns, window = 200, 5
	var got, want []task
	q := newQueue(window, func(o Outcome) { got = append(got, o.task) })
	random := rand.New(rand.NewPCG(3, 4))
	var group sync.WaitGroup
	for turn := range turns {
		results, pause := random.IntN(4), time.Duration(random.IntN(300))*time.Microsecond
		for i := range results {
			want = append(want, task{turn, i})
		}
		group.Go(func() {
			q.wait(turn)
			for i := range results {
				time.Sleep(pause)
				q.put(turn, Outcome{task: task{turn, i}})
			}
			q.done(turn)
		})
	}
	if group.Wait(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
