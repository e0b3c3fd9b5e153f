package lang

// A Field is the run of bits that holds a variable, less its least value.
type Field struct {
	Name string
	// Word is the field's place in a state. It has Width bits, from bit Shift on.
	Word, Shift, Width int
	// Greatest, unless 0, is the most that the field holds. It allows the engine to ask
	// for the successors of a state with the field set to either end, reachable or not.
	Greatest uint64
}

// A Packed model says where its bounded variables lie in a state. If memory runs
// out, the engine looks among them for some that never fall, in lexicographic
// order, and then forgets the states that they have left behind. It checks that
// order as it goes, so a model promises nothing by naming a field.
type Packed interface {
	Model
	// Fields lists the variables that have a declared range.
	Fields() []Field
}
