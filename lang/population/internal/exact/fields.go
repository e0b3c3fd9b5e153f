package exact

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang"
)

// Fields implements [lang.Packed].
func (c *Chain) Fields() (fields []lang.Field) {
	for s, count := range c.layout.Counts {
		fields = append(fields, lang.Field{Name: "#" + c.kernel.States[s].Name, Word: count.Word, Shift: int(count.Shift), Width: bits.Len64(c.layout.Size)})
	}
	return fields
}
