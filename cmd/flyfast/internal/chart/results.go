package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/report"
	"github.com/flyfast-mc/flyfast/engine"
)

// Results gathers the records of a sweep into a chart. The first swept constant
// is the x axis; the others and the properties make the series.
type Results struct {
	first      *report.Record
	curves     map[curve]*Series
	order      []curve
	properties map[string]bool
	numbers    bool
	estimates  bool
	bars       []string // what they stand for
}

type curve struct{ property, label, settings string }

// Write adds a record.
func (c *Results) Write(r *report.Record) error {
	swept := r.Swept()
	if len(swept) == 0 {
		return fmt.Errorf("%s is no point of a sweep", r.Label())
	}
	x, err := strconv.ParseFloat(swept[0].Text, 64)
	if err != nil {
		return fmt.Errorf("%s is not a number", swept[:1])
	}
	if c.first == nil {
		c.first, c.curves, c.properties = r, map[curve]*Series{}, map[string]bool{}
	}
	key := curve{r.Property, r.Label(), swept[1:].String()}
	if c.curves[key] == nil {
		c.curves[key], c.order = &Series{}, append(c.order, key)
	}
	c.properties[r.Title()] = true
	c.curves[key].Points = append(c.curves[key].Points, c.point(x, r))
	return nil
}

func (c *Results) point(x float64, r *report.Record) Point {
	const unfinished = "bounds of an unfinished result"
	bounds, bounded := r.Bounds()
	interval, estimated := r.Estimated()
	c.estimates = c.estimates || estimated
	switch {
	case estimated && !r.Undecided && (r.Value == nil || r.Value.Kind == engine.Number):
		c.numbers = true
		meaning := r.Percent() + " confidence interval"
		if r.Approximate {
			meaning = "approximate confidence interval"
		}
		point := c.bar(meaning, x, interval.Lower, interval.Upper)
		point.Y = float64(*r.Estimate)
		return point
	case r.Undecided:
		return c.bar(unfinished, x, 0, 1)
	case r.Value == nil && bounded:
		c.numbers = true
		return c.bar(unfinished, x, bounds.Lower, bounds.Upper)
	case r.Value == nil:
		return Value(x, math.NaN())
	case r.Value.Kind == engine.Truth && r.Value.Holds:
		return Value(x, 1)
	case r.Value.Kind == engine.Truth:
		return Value(x, 0)
	}
	c.numbers = true
	if r.Value.Kind == engine.Range && r.Value.Min < r.Value.Max {
		return c.bar("range of values", x, r.Value.Min, r.Value.Max)
	} else if r.Value.Kind == engine.Range {
		return Value(x, r.Value.Min)
	}
	return Value(x, r.Value.Number)
}

func (c *Results) bar(meaning string, x, low, high float64) Point {
	if !slices.Contains(c.bars, meaning) {
		c.bars = append(c.bars, meaning)
	}
	return barPoint(x, low, high)
}

// Chart returns what has been gathered, with its labels.
func (c *Results) Chart() *Chart {
	chart := &Chart{Truths: !c.numbers, BarLabel: strings.Join(c.bars, ", or "), YLabel: "value"}
	if c.first == nil {
		return chart
	}
	several := len(c.properties) > 1
	for _, key := range c.order {
		series, label := c.curves[key], key.settings
		slices.SortStableFunc(series.Points, func(a, b Point) int { return cmp.Compare(a.X, b.X) }) // a list has any order
		if several {
			label = strings.TrimSuffix(key.label+", "+label, ", ")
		}
		series.Label = console.OneLine(label)
		chart.Series = append(chart.Series, series)
	}
	chart.XLabel = console.OneLine(c.first.Swept()[0].Name)
	var title []string
	if !several {
		const longestYLabel = 32
		label := console.OneLine(c.first.Label())
		if len(label) <= longestYLabel {
			chart.YLabel = label
		}
		if chart.YLabel != console.OneLine(c.first.Property) {
			title = append(title, c.first.Property)
		}
	}
	title = append(title, c.first.Fixed().String(), c.first.Meaning())
	if c.estimates {
		title = slices.Insert(title, 0, "estimated by simulation")
	}
	chart.Title = console.OneLine(strings.Join(slices.DeleteFunc(title, func(s string) bool { return s == "" }), "; "))
	return chart
}
