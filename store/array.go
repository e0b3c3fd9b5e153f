package store

import "unsafe"

const (
	// heapLimit is the size from which arrays are mapped. Smaller ones stay on
	// the Go heap, so that a small run makes no system call.
	heapLimit = 32 << 10
	// pageSize is a multiple of the page size of every supported system.
	pageSize = 16 << 10
	hugePage = 2 << 20
)

// An Array is a slice whose memory is charged to a budget. T must hold no
// pointers. The zero Array is empty, and Free returns it to that.
type Array[T any] struct {
	// Data moves when the array grows. It may be shortened, to reuse its room.
	Data   []T
	raw    []byte
	budget *Budget
}

// Resize makes Data n long and keeps what it held. Elements that have never
// been part of Data are zero. On an error nothing changes.
func (a *Array[T]) Resize(b *Budget, n int) error {
	if n <= cap(a.Data) {
		a.Data = a.Data[:n]
		return nil
	}
	return a.grow(b, n)
}

// Append adds values to the end of Data.
func (a *Array[T]) Append(b *Budget, values ...T) error {
	n := len(a.Data)
	if err := a.Resize(b, n+len(values)); err != nil {
		return err
	}
	copy(a.Data[n:], values)
	return nil
}

// Free returns the memory to the budget and to the system.
func (a *Array[T]) Free() {
	if a.raw == nil {
		return
	}
	if len(a.raw) >= heapLimit {
		unmap(a.raw)
	}
	a.budget.take(-int64(len(a.raw)))
	*a = Array[T]{}
}

func (a *Array[T]) grow(b *Budget, n int) error {
	size := int(unsafe.Sizeof(a.Data[0]))
	if int64(n) > b.limit/int64(size) {
		return ErrMemory
	}
	raw, err := enlarge(b, a.raw, capacity(b, len(a.raw), n*size))
	if err != nil {
		return err
	}
	a.raw, a.budget = raw, b
	a.Data = view[T](raw)[:n]
	return nil
}

// capacity is the size in bytes for an array that has old and needs need.
func capacity(b *Budget, old, need int) int {
	spare := int(b.spare())
	size := max(need, old+min(old, spare))
	switch {
	case size >= hugePage/2 && spare >= hugePage:
		return roundUp(size, hugePage)
	case size > heapLimit/2:
		return roundUp(max(size, heapLimit), pageSize)
	}
	return roundUp(size, 64)
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

func enlarge(b *Budget, old []byte, size int) ([]byte, error) {
	inPlace := canRemap && len(old) >= heapLimit
	charge := int64(size)
	if inPlace {
		charge -= int64(len(old))
	}
	if err := b.Charge(charge); err != nil {
		return nil, err
	}
	var raw []byte
	var err error
	switch {
	case inPlace:
		raw, err = remap(old, size)
	case size >= heapLimit:
		raw, err = mapZeroed(size)
	default:
		words := make([]uint64, size/8)
		raw = unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), size)
	}
	if err != nil {
		b.take(-charge)
		return nil, ErrMemory
	}
	if !inPlace {
		copy(raw, old)
		if len(old) >= heapLimit {
			unmap(old)
		}
		b.take(-int64(len(old)))
	}
	return raw, nil
}

// view reads memory as elements of another type.
func view[T any](raw []byte) []T {
	var element T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(raw))), len(raw)/int(unsafe.Sizeof(element)))
}

// bytesOf is the inverse of view.
func bytesOf[T uint32 | uint64](words []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), int(unsafe.Sizeof(words[0]))*len(words))
}

// prefetchSlotsToWrite starts to take the home slots of tags into this core's cache.
func prefetchSlotsToWrite(slots []uint64, tags []uint32) {
	prefetchToWrite(unsafe.Pointer(unsafe.SliceData(slots)), uint64(len(slots)), tags)
}

// prefetchScaled starts loading the words at index*scale>>32 into the cache.
func prefetchScaled(words []uint64, scale uint64, indices []uint32) {
	prefetch(unsafe.Pointer(unsafe.SliceData(words)), scale, indices)
}
