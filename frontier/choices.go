package frontier

import (
	"errors"

	"github.com/flyfast-mc/flyfast/lang"
)

// A chooser is the Expander of a worker whose rows are made of choices. It
// notes where the choices of a batch end.
type chooser struct {
	lang.Chooser
	out lang.Choices
	// owners holds the state of each choice.
	owners []uint32
}

// Successors adds the transitions of all choices of a state to out.
func (c *chooser) Successors(state []uint64, out *lang.Transitions) error {
	choices, start := len(c.out.Ends), uint32(len(out.Probs))
	c.out.Transitions = *out
	err := c.Choices(state, &c.out)
	*out, c.out.Transitions = c.out.Transitions, lang.Transitions{}
	if err != nil {
		c.out.Ends = c.out.Ends[:choices]
		return err
	}
	if len(c.out.Ends) <= choices {
		return contractError{errors.New("it has no choice")}
	}
	for _, end := range c.out.Ends[choices:] {
		if end <= start {
			return contractError{errors.New("a choice has no transition")}
		}
		start = end
	}
	if int(start) != len(out.Probs) {
		return contractError{errors.New("the last choice was not ended")}
	}
	return nil
}

// A contractError is a fault of the model that does not name its state yet.
type contractError struct{ error }
