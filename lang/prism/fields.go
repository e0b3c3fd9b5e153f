package prism

import (
	"github.com/flyfast-mc/flyfast/lang"
	"github.com/flyfast-mc/flyfast/lang/internal/chain"
)

// Fields implements [lang.Packed].
func (m *Model) Fields() []lang.Field { return chain.Fields(m.chain) }
