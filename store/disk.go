package store

import (
	"sync"

	"github.com/flyfast-mc/flyfast/internal/scratch"
)

// A Disk is a directory where graphs keep the rows that would crowd their budget.
// The files have no names, so none is left when the process ends.
type Disk struct {
	dir string

	noting sync.Mutex
	usage  DiskUsage
}

// A DiskUsage says what has become of a Disk.
type DiskUsage struct {
	// Bytes is the most that one graph has had there.
	Bytes int64
	// Err is why a write failed, if one did. Writers have seen it as ErrMemory.
	Err error
}

// UseDisk lets the graphs that are made on b from now on keep rows in dir.
// It returns an error if no file can be made there.
func (b *Budget) UseDisk(dir string) (*Disk, error) {
	if err := scratch.Check(dir); err != nil {
		return nil, err
	}
	b.disk = &Disk{dir: dir}
	return b.disk, nil
}

// TakeUsage returns the usage since its last call.
func (d *Disk) TakeUsage() DiskUsage {
	d.noting.Lock()
	defer d.noting.Unlock()
	usage := d.usage
	d.usage = DiskUsage{}
	return usage
}

func (d *Disk) note(bytes int, err error) {
	d.noting.Lock()
	defer d.noting.Unlock()
	d.usage.Bytes = max(d.usage.Bytes, int64(bytes))
	if err != nil {
		d.usage.Err = err
	}
}
