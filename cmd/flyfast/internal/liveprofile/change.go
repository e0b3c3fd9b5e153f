package liveprofile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"
)

// The numbers of the fields of profile.proto that a difference needs. The library
// that reads all of them compiles its regular expressions at every program's start.
const (
	profileSample, profileLocation, profileDuration = 2, 4, 10
	sampleLocation, sampleValue, sampleLabel        = 1, 2, 3
	locationID, locationAddress                     = 1, 3
	labelNumber                                     = 3
)

// writeChange writes what a profile gains in a period.
func writeChange(w io.Writer, profile *pprof.Profile, period time.Duration) error {
	// Only a profile that never forgets a stack is sure to have all of them at the end.
	if !slices.Contains([]string{"heap", "allocs", "mutex", "block"}, profile.Name()) {
		return fmt.Errorf("the %s profile is a snapshot; ask for it without seconds", profile.Name())
	}
	before, err := snapshot(profile)
	if err != nil {
		return err
	}
	time.Sleep(period)
	after, err := snapshot(profile)
	if err != nil {
		return err
	}
	change := append(subtract(after, before), field{tag: profileDuration, number: uint64(period)})
	packed := gzip.NewWriter(w)
	_, err = packed.Write(change.encode())
	return errors.Join(err, packed.Close())
}

func snapshot(profile *pprof.Profile) (message, error) {
	runtime.GC() // the heap profile is that of the last collection
	var packed bytes.Buffer
	if err := profile.WriteTo(&packed, 0); err != nil {
		return nil, err
	}
	unpacked, err := gzip.NewReader(&packed)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(unpacked)
	return decode(data), err
}

// subtract returns after, with the values of before taken off its samples.
func subtract(after, before message) (change message) {
	earlier := totals(before)
	later := totals(after)
	addresses := addressesOf(after)
	for _, f := range after {
		if f.tag != profileSample {
			change = append(change, f)
			continue
		}
		sample := decode(f.data)
		key := keyOf(sample, addresses)
		values := later[key]
		delete(later, key) // samples with one key were added up
		for i, value := range earlier[key][:min(len(values), len(earlier[key]))] {
			values[i] -= value
		}
		if !slices.ContainsFunc(values, func(value uint64) bool { return value != 0 }) {
			continue
		}
		sample = slices.DeleteFunc(sample, func(f field) bool { return f.tag == sampleValue })
		for _, value := range values {
			sample = append(sample, field{tag: sampleValue, number: value})
		}
		change = append(change, field{tag: profileSample, data: sample.encode()})
	}
	return change
}

// totals adds up the values of a profile's samples, by key.
func totals(profile message) map[string][]uint64 {
	sums := map[string][]uint64{}
	addresses := addressesOf(profile)
	for _, sample := range profile.messages(profileSample) {
		key, values := keyOf(sample, addresses), sample.numbers(sampleValue)
		for i, sum := range sums[key] {
			values[i] += sum
		}
		sums[key] = values
	}
	return sums
}

func addressesOf(profile message) map[uint64][]uint64 {
	addresses := map[uint64][]uint64{}
	for _, location := range profile.messages(profileLocation) {
		addresses[location.numbers(locationID)[0]] = location.numbers(locationAddress)
	}
	return addresses
}

// keyOf identifies a sample across profiles, by its stack and its size of object.
func keyOf(sample message, addresses map[uint64][]uint64) string {
	var key []uint64
	for _, id := range sample.numbers(sampleLocation) {
		key = append(key, addresses[id]...)
	}
	for _, label := range sample.messages(sampleLabel) {
		key = append(key, label.numbers(labelNumber)...)
	}
	return fmt.Sprint(key)
}
