package oracle

import (
	"slices"

	"github.com/flyfast-mc/flyfast/lang/pctl"
)

func (e *evaluation) apply(f *pctl.Apply) []Value {
	var args [][]Value
	for _, arg := range f.Args {
		args = append(args, e.values(arg))
	}
	return each(e.graph, func(s int) Value {
		v := args[0][s]
		switch {
		case f.Op == pctl.If && v.Holds():
			return args[1][s]
		case f.Op == pctl.If:
			return args[2][s]
		case slices.Contains(comparisons, f.Op):
			return truth(satisfies(f.Op, e.order(v, args[1][s], onTheGraph(f))))
		case len(args) == 1:
			return e.unary(f.Op, v)
		}
		for _, arg := range args[1:] {
			v = e.binary(f.Op, v, arg[s])
		}
		return v
	})
}

// onTheGraph recognises a probability compared with 0 or 1, which has to be exact.
func onTheGraph(f *pctl.Apply) bool {
	for i, arg := range f.Args {
		switch other := f.Args[1-i]; arg.(type) {
		case *pctl.Prob, *pctl.Share:
			return other == pctl.Number(0) || other == pctl.Number(1)
		}
	}
	return false
}
