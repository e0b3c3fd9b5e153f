package store

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// scan may be assembly, so it is held against the Go version.
func TestScanAgreesWithThePortableLoop(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 1))
	for _, buckets := range []int{1, 2, 3, 40} {
		for range 50 {
			slots := make([]uint64, buckets*bucketSlots)
			tags := []uint32{0, 1, claimed, claimed - 1}
			for len(tags) < 2*len(slots) {
				tags = append(tags, random.Uint32()|claimed<<random.IntN(64)) // crowds the last bucket, to wrap around
			}
			random.Shuffle(len(tags), func(i, j int) { tags[i], tags[j] = tags[j], tags[i] })
			for i, tag := range tags[:random.IntN(len(slots))] {
				place(slots, packSlot(tag, []uint32{Sinks + uint32(i), claimed, claimed - 1}[i%3]))
			}
			got, want := make([]uint32, 2*len(tags)), make([]uint32, 2*len(tags))
			scan(slots, tags, got[:len(tags)], got[len(tags):])
			portableScan(slots, tags, want[:len(tags)], want[len(tags):])
			if !slices.Equal(got, want) {
				t.Fatalf("tags %x in %x: ids and places are %v, want %v", tags, slots, got, want)
			}
		}
	}
}

// shortWordOf undoes tagOfWord.
func shortWordOf(tag uint32) uint64 {
	inverse := func(odd uint32) uint32 {
		x := odd
		for range 4 { // Newton's method doubles the correct bits
			x *= 2 - odd*x
		}
		return x
	}
	h := tag * inverse(secondMultiplier)
	return uint64((h ^ h>>15 ^ h>>30) * inverse(firstMultiplier))
}

func TestShortWordsHaveTagsOfTheirOwn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 10_000 {
		word := uint64(random.Uint32() >> (i % 33))
		if back := shortWordOf(tagOfWord(word)); back != word {
			t.Fatalf("the tag of %#x leads back to %#x", word, back)
		}
	}
}

func TestALongKeyStaysApartFromTheShortKeyWithItsTag(t *testing.T) {
	const long = 1 << 32
	short := shortWordOf(tagOfWord(long))
	for _, keys := range [][]uint64{{short, long}, {long, short}} {
		for _, alone := range []bool{true, false} {
			g := NewGraph(NewBudget(1<<20, nil), 1, 1)
			for i := range 4 {
				ids, err := internAll(new(Writer), g, alone, keys[i%2])
				if want := Sinks + uint32(i%2); err != nil || ids[0] != want {
					t.Errorf("keys %x, alone %v, turn %d: got %v, %v, want %d", keys, alone, i, ids, err, want)
				}
			}
		}
	}
}
