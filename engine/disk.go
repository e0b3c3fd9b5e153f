package engine

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/flyfast-mc/flyfast/store"
)

// A disk is where a checker may keep rows. Without a directory it does nothing.
type disk struct {
	dir  string
	used *store.Disk
}

// open lets the graphs of a budget use the disk, if that has not been done.
func (d *disk) open(budget *store.Budget) (err error) {
	if d.dir == "" || d.used != nil {
		return nil
	}
	if d.used, err = budget.UseDisk(d.dir); err != nil {
		return fmt.Errorf("cannot keep rows in %s: %w", d.dir, err)
	}
	return nil
}

// report tells a call what it has put on the disk, and whether that was too small.
func (d *disk) report(c *call) {
	if d.used == nil {
		return
	}
	usage := d.used.TakeUsage()
	if usage.Bytes > 0 {
		c.NoteReduction("disk", fmt.Sprintf("%s of rows lay in %s", humanize.IBytes(uint64(usage.Bytes)), d.dir))
	}
	if usage.Err != nil && c.ShortOfMemory {
		c.Warn(fmt.Sprintf("the disk at %s took no more rows: %v", d.dir, usage.Err))
	}
}
