package liveprofile

import (
	"bytes"
	"compress/gzip"
	"io"
	"sync"
	"testing"
	"time"
)

func get(t *testing.T, request string) message {
	t.Helper()
	var body bytes.Buffer
	if err := write(&body, []string{"GET", Path + request, "HTTP/1.0"}); err != nil {
		t.Fatal(err)
	}
	unpacked, err := gzip.NewReader(&body)
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(unpacked)
	if err != nil {
		t.Fatal(err)
	}
	return decode(data)
}

var sink []byte

func TestSecondsGiveOnlyWhatIsNew(t *testing.T) {
	const early, late = 64 << 20, 16 << 20 // large enough to be sampled for sure
	sink = make([]byte, early)
	done := make(chan bool)
	go func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(20 * time.Millisecond):
				sink = make([]byte, late)
			}
		}
	}()
	profile := get(t, "heap?seconds=0.2")
	done <- true
	const allocated = 0
	objects := map[uint64]uint64{}
	for _, sample := range profile.messages(profileSample) {
		for _, label := range sample.messages(sampleLabel) {
			objects[label.numbers(labelNumber)[0]] += sample.numbers(sampleValue)[allocated]
		}
	}
	if objects[early] != 0 || objects[late] == 0 {
		t.Errorf("%d early and %d late allocations, want only late ones", objects[early], objects[late])
	}
}

func TestContentionIsRecorded(t *testing.T) {
	RecordContention()
	var mu sync.Mutex
	mu.Lock()
	time.AfterFunc(50*time.Millisecond, mu.Unlock)
	mu.Lock()
	defer mu.Unlock()
	time.Sleep(10 * time.Millisecond) // the other goroutine records its sample
	for _, name := range []string{"mutex", "block"} {
		if len(get(t, name).messages(profileSample)) == 0 {
			t.Errorf("the %s profile is empty", name)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, request := range []string{"heap?seconds=x", "profile?seconds=-1", "heap?seconds=1&debug=1", "goroutine?seconds=1", "hip"} {
		if write(io.Discard, []string{"GET", Path + request, "HTTP/1.0"}) == nil {
			t.Errorf("%s is answered", request)
		}
	}
}
