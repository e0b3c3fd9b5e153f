package sweep

import (
	"math/big"
	"strconv"
	"strings"
)

// exact reads a decimal or a fraction of two, or returns nil.
func exact(text string) *big.Rat {
	if top, bottom, ok := strings.Cut(text, "/"); ok {
		a, b := decimal(top), decimal(bottom)
		if a == nil || b == nil || b.Sign() == 0 {
			return nil
		}
		return a.Quo(a, b)
	}
	return decimal(text)
}

func decimal(text string) *big.Rat {
	text = strings.TrimSpace(text)
	// ParseFloat keeps exponents that would take gigabytes away from big.Rat.
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || strings.Trim(text, "0123456789+-.eE") != "" {
		return nil
	}
	if x == 0 {
		return new(big.Rat)
	}
	r, _ := new(big.Rat).SetString(text)
	return r
}

// plainest writes a decimal, which is exact unless it would never end.
func plainest(x *big.Rat) string {
	if x.IsInt() && x.Num().IsInt64() {
		return x.Num().String()
	}
	f, _ := x.Float64()
	short := strconv.FormatFloat(f, 'g', -1, 64)
	digits, finite := x.FloatPrec()
	if written := decimal(short); finite && (written == nil || written.Cmp(x) != 0) {
		return x.FloatString(digits)
	}
	return short
}
