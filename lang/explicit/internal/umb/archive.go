package umb

import (
	"archive/tar"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"path"
	"slices"

	"github.com/flyfast-mc/flyfast/lang/explicit/internal/sparse"
	"github.com/flyfast-mc/flyfast/store"
)

// Recognize reports whether the first bytes of an unpacked file are those of a tar archive.
func Recognize(head []byte) bool {
	const magicAt = 257
	return len(head) > magicAt && bytes.HasPrefix(head[magicAt:], []byte("ustar"))
}

// An archive holds the files, which may come in any order, until each is decoded.
type archive struct {
	ctx    context.Context
	budget *store.Budget
	files  map[string]*store.Array[byte]
}

func (a *archive) read(r io.Reader) error {
	entries := tar.NewReader(r)
	for {
		header, err := entries.Next()
		if errors.Is(err, io.EOF) {
			// A checksum of the compression comes last.
			_, err := io.CopyN(io.Discard, r, 1<<20)
			if errors.Is(err, io.EOF) {
				return nil
			}
			return damaged(err)
		}
		if err != nil {
			return damaged(err)
		}
		name, file := path.Clean(header.Name), &store.Array[byte]{}
		a.drop(name)
		a.files[name] = file
		if err := a.budget.Charge(int64(len(name)) + sparse.NameBytes); err != nil {
			return err
		}
		// The size is only a claim, so memory is taken as the bytes come.
		for left := header.Size; left > 0 && header.Typeflag == tar.TypeReg; {
			step := int(min(left, 4<<20))
			if err := cmp.Or(a.ctx.Err(), file.Resize(a.budget, len(file.Data)+step)); err != nil {
				return err
			}
			if _, err := io.ReadFull(entries, file.Data[len(file.Data)-step:]); err != nil {
				return damaged(err)
			}
			left -= int64(step)
		}
	}
}

func damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the archive is cut off or damaged: %w", err)
}

func (a *archive) drop(name string) {
	if file := a.files[name]; file != nil {
		file.Free()
		delete(a.files, name)
	}
}

func (a *archive) free() {
	for name := range a.files {
		a.drop(name)
	}
}

func (a *archive) has(name string) bool { return a.files[name] != nil }

// bytes returns a file of count entries of so many bytes, which may be padded to whole words.
func (a *archive) bytes(name string, count, size int) ([]byte, error) {
	if !a.has(name) {
		return nil, fmt.Errorf("%s is missing", name)
	}
	data := a.files[name].Data
	if count > len(data)/size || len(data) > (count*size+7)/8*8 {
		return nil, fmt.Errorf("%s has %d bytes, and %s calls for %d entries of %d", name, len(data), indexFile, count, size)
	}
	return data[:count*size], nil
}

// each calls visit with the entries of a file, which it then drops.
func (a *archive) each(name string, count, size int, visit func(i int, entry []byte) error) error {
	data, err := a.bytes(name, count, size)
	if err != nil {
		return err
	}
	defer a.drop(name)
	for i := range count {
		if i%(1<<16) == 0 && a.ctx.Err() != nil {
			return a.ctx.Err()
		}
		if err := visit(i, data[i*size:][:size]); err != nil {
			return fmt.Errorf("%s, entry %d: %w", name, i, err)
		}
	}
	return nil
}

// offsets reads where each of count runs starts, and where the last ends, which
// must be at total. Without the file, each run has one member.
func (a *archive) offsets(name string, count, total int, to *store.Array[int]) error {
	if !a.has(name) && (count == total || total == 0) {
		err := to.Resize(a.budget, count+1)
		for i := range to.Data {
			to.Data[i] = min(i, total)
		}
		return err
	}
	last := uint64(0)
	return a.each(name, count+1, 8, func(i int, entry []byte) error {
		offset := binary.LittleEndian.Uint64(entry)
		if offset < last || offset > uint64(total) || i == 0 && offset != 0 || i == count && offset != uint64(total) {
			return fmt.Errorf("the offset is %d, but offsets must rise from 0 to %d", offset, total)
		}
		last = offset
		return to.Append(a.budget, int(offset))
	})
}

// set reads a bit for each of count states.
func (a *archive) set(name string, count int, to *sparse.Set) error {
	return a.each(name, (count+7)/8, 1, func(i int, entry []byte) error {
		byteBits := uint64(entry[0]) & (1<<min(count-8*i, 8) - 1)
		return to.Set(a.budget, i/8, to.At(i/8)|byteBits<<(i%8*8))
	})
}

// numbers reads finite numbers of a type.
func (a *archive) numbers(name string, count int, t valueType, written *sparse.Numbers, visit func(i int, x float64) error) error {
	const mostBits = 1024
	size := t.bits()
	isInteger := (t.Name == "int" || t.Name == "uint") && size%8 == 0
	isDouble := t.Name == "double" && size == 64
	if size <= 0 || size > mostBits || !isInteger && !isDouble && (t.Name != "rational" || size%16 != 0) {
		return fmt.Errorf("%s holds the type %s of %d bits, which is not supported", name, t.Name, size)
	}
	return a.each(name, count, size/8, func(i int, entry []byte) error {
		var x float64
		var ok bool
		switch {
		case isDouble:
			x = math.Float64frombits(binary.LittleEndian.Uint64(entry))
			ok = math.Abs(x) <= math.MaxFloat64
		case isInteger:
			x, ok = written.Parse(integer(entry, t.Name == "int").Append(nil, 10))
		default:
			x, ok = written.Parse(fmt.Appendf(nil, "%d/%d", integer(entry[:size/16], true), integer(entry[size/16:], false)))
		}
		if !ok {
			return errors.New("this is not a finite number")
		}
		return visit(i, x)
	})
}

func integer(littleEndian []byte, signed bool) *big.Int {
	digits := slices.Clone(littleEndian)
	slices.Reverse(digits)
	n := new(big.Int).SetBytes(digits)
	if signed && digits[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
	}
	return n
}
