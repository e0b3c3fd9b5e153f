package explicit

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"iter"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A member is a file in an archive.
type member struct {
	name string
	data []byte
}

func unpackUMB(t *testing.T, path string) (members []member) {
	entries := tar.NewReader(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(path))(t))))(t))
	for header, err := entries.Next(); err == nil; header, err = entries.Next() {
		members = append(members, member{header.Name, must(io.ReadAll(entries))(t)})
	}
	return members
}

func packUMB(t *testing.T, members []member) string {
	var b strings.Builder
	entries := tar.NewWriter(&b)
	for _, m := range members {
		must(0, entries.WriteHeader(&tar.Header{Name: m.name, Size: int64(len(m.data))}))(t)
		must(entries.Write(m.data))(t)
	}
	must(0, entries.Close())(t)
	return b.String()
}

// damages yields copies of an archive with one thing wrong, and what that is.
func damages(members []member) iter.Seq2[string, []member] {
	return func(yield func(string, []member) bool) {
		for i, m := range members {
			variants := [][]byte{nil, m.data[:len(m.data)/2], append(bytes.Clone(m.data), make([]byte, 16)...)}
			for _, at := range []int{0, 7, 8, len(m.data) - 8, len(m.data) - 1} {
				if at >= 0 && at < len(m.data) {
					variants = append(variants, slices.Concat(m.data[:at], []byte{0xFF}, m.data[at+1:]))
				}
			}
			for _, number := range regexp.MustCompile(`: \d+`).FindAllIndex(m.data, -1) {
				for _, other := range []string{":0", ":-1", ":3", ":2000000000", ":9223372036854775807"} {
					variants = append(variants, slices.Concat(m.data[:number[0]], []byte(other), m.data[number[1]:]))
				}
			}
			for j, data := range variants {
				damaged := slices.Clone(members)
				damaged[i].data = data
				if !yield(fmt.Sprintf("variant %d of %s", j, m.name), damaged) {
					return
				}
			}
			if !yield("no "+m.name, slices.Delete(slices.Clone(members), i, i+1)) {
				return
			}
		}
	}
}

// A damaged archive is refused, or else gives a model that keeps the contract.
func TestDamagedUMB(t *testing.T) {
	paths := []string{"umbi/fractions.umb", "prism/explicit-mdp.umb", "prism/explicit-ctmc.umb"}
	if testing.Short() {
		paths = paths[:1]
	}
	for _, path := range paths {
		members := unpackUMB(t, "testdata/"+path)
		slices.Reverse(members) // the index need not come first
		must(read(Options{}, "umb", packUMB(t, members)))(t).Close()
		for damage, damaged := range damages(members) {
			m, err := read(Options{Memory: 1 << 22}, "umb", packUMB(t, damaged))
			if err != nil {
				continue
			}
			if strings.Contains(damage, "branch-to-target") || strings.Contains(damage, "no branch-to") {
				t.Errorf("%s with %s is accepted", path, damage)
			}
			written(t, m, Combined)
			if _, err := Count(t.Context(), m, Options{Workers: 1}); err != nil {
				t.Errorf("%s with %s: %v", path, damage, err)
			}
			m.Close()
		}
	}
}
