package population

import "github.com/flyfast-mc/flyfast/lang"

// Fields implements [lang.Packed]. They are the counts of an exact population; a mean field has none.
func (m *Model) Fields() []lang.Field {
	if packed, ok := m.chain.(lang.Packed); ok {
		return packed.Fields()
	}
	return nil
}
