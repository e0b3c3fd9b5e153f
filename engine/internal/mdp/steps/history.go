package steps

import (
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/store"
)

// A history holds the values that steps have replaced, so that a forward pass can
// see them again, last step first.
type history struct {
	budget  *store.Budget
	changes store.Array[change]
	// room is the most changes that it keeps, and whole says that it has kept all.
	room  int64
	whole bool
}

// A change is the value that a state had with so many steps to go, and not with one more.
type change struct {
	value interval.Interval
	id    uint32
	steps uint32
}

const changeBytes = 24

func (h *history) reset(b *store.Budget, bytes int64) {
	h.budget, h.room, h.whole = b, bytes/changeBytes, bytes > 0
	h.changes.Data = h.changes.Data[:0]
}

func (h *history) free() {
	h.changes.Free()
	h.whole = false
}

// add notes those of the states whose fresh values differ.
func (h *history) add(steps int, ids []uint32, values, fresh []interval.Interval) {
	for i := 0; i < len(ids) && h.whole; i++ {
		if old := values[ids[i]]; old != fresh[i] {
			h.note(steps, ids[i], old)
		}
	}
}

func (h *history) note(steps int, id uint32, old interval.Interval) {
	if !h.whole {
		return
	}
	if int64(len(h.changes.Data)) >= h.room || steps != int(uint32(steps)) || h.changes.Append(h.budget, change{old, id, uint32(steps)}) != nil {
		h.free()
	}
}

// undo restores the values with so many steps to go.
func (h *history) undo(values []interval.Interval, steps int) {
	changes := h.changes.Data
	for ; len(changes) > 0 && int(changes[len(changes)-1].steps) >= steps; changes = changes[:len(changes)-1] {
		values[changes[len(changes)-1].id] = changes[len(changes)-1].value
	}
	h.changes.Data = changes
}
