package chain

import (
	"math/bits"

	"github.com/flyfast-mc/flyfast/lang"
)

// Fields lists the bounded variables of a chain.
func Fields(c *Chain) (fields []lang.Field) {
	for _, v := range c.system.Vars {
		if !v.Unbounded && v.Mask != 0 {
			fields = append(fields, lang.Field{
				Name: v.Name, Word: int(v.Word), Shift: int(v.Shift), Width: bits.Len64(v.Mask), Greatest: uint64(v.Hi - v.Lo),
			})
		}
	}
	return fields
}
