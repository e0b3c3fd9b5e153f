package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

// PreciseDuration writes a time with three significant digits, in ms or s.
func PreciseDuration(d time.Duration) string {
	x, unit := round(d.Seconds(), 3), " s"
	if x < 1 {
		x, unit = round(x*1e3, 3), " ms"
	}
	return strconv.FormatFloat(x, 'f', max(0, 2-exponent(x)), 64) + unit
}

// Duration writes a time to be taken in at a glance.
func Duration(d time.Duration) string {
	switch {
	case d < time.Millisecond:
		return fmt.Sprintf("%.2f ms", d.Seconds()*1e3)
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.1f ms", d.Seconds()*1e3)
	case d < time.Second:
		return fmt.Sprintf("%d ms", d.Milliseconds())
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case d < time.Hour:
		return fmt.Sprintf("%d min %d s", d/time.Minute, d%time.Minute/time.Second)
	}
	return fmt.Sprintf("%d h %d min", d/time.Hour, d%time.Hour/time.Minute)
}

// Count writes "1 state" or "1,024 states".
func Count[N int | int64](n N, noun string) string {
	switch {
	case n == 1:
	case strings.HasSuffix(noun, "y"):
		noun = noun[:len(noun)-1] + "ies"
	default:
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}

// Size writes bytes as -mem takes them, such as "512M" or "1.5G".
func Size(bytes int64) string {
	value, unit, _ := strings.Cut(humanize.IBytes(uint64(max(bytes, 0))), " ")
	return strings.TrimSuffix(value, ".0") + unit[:1]
}

// FirstFew lists names, and counts those that would make the list too long to read.
func FirstFew(names []string) string {
	const most = 12
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}
