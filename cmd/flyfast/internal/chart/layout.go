package chart

import (
	"fmt"
	"slices"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// Lengths are in points. The picture fills a page's text width, with 10-point labels.
const (
	pictureWidth = 5.5 * vg.Inch
	frameHeight  = 2.6 * vg.Inch
	padding      = 7
	lineHeight   = 13
	labelSize    = 10
	smallSize    = 9
	sampleWidth  = 22 // of a curve in the legend
	maxLegend    = 12
)

// A layout is where the parts of a chart go. The origin is at the bottom left.
type layout struct {
	*Chart
	x, y         axis
	label, small font.Face
	title        string
	yLabel       string
	legend       []legendEntry
	frame        vg.Rectangle
	height       vg.Length
}

type legendEntry struct {
	series int // or barEntry
	text   string
	at     vg.Point
}

const barEntry = -1

func newLayout(c *Chart) (*layout, error) {
	l := &layout{Chart: c}
	var err error
	if l.x, l.y, err = c.axes(); err != nil {
		return nil, err
	}
	typeface, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		return nil, fmt.Errorf("reading the font: %w", err)
	}
	l.label = font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: labelSize}, Face: typeface}
	l.small = l.label
	l.small.Font.Size = smallSize

	var tickWidth vg.Length
	for _, t := range l.y.ticks {
		tickWidth = max(tickWidth, l.small.Width(t.label))
	}
	l.frame.Min = vg.Point{X: 2*padding + lineHeight + tickWidth, Y: padding + 2*lineHeight + 3}
	l.frame.Max = vg.Point{X: pictureWidth - 3*padding, Y: l.frame.Min.Y + frameHeight}
	l.yLabel = shorten(l.label, c.YLabel, frameHeight)
	l.height = l.placeLegend() + padding
	l.title = shorten(l.label, c.Title, pictureWidth-2*padding)
	if l.title != "" {
		l.height += lineHeight + 2
	}
	return l, nil
}

// placeLegend sets the entries in columns above the frame, and returns its top.
func (l *layout) placeLegend() vg.Length {
	// Many series are shades of one gradient, which a sample explains.
	n := len(l.Series)
	for k, shown := 0, min(n, maxLegend); k < shown; k++ {
		if i := k * (n - 1) / max(shown-1, 1); l.Series[i].Label != "" {
			l.legend = append(l.legend, legendEntry{series: i, text: l.Series[i].Label})
		}
	}
	const gap = sampleWidth + 2*padding
	width := l.frame.Size().X
	column := vg.Length(gap)
	for i := range l.legend {
		l.legend[i].text = shorten(l.small, l.legend[i].text, width-gap)
		column = max(column, l.small.Width(l.legend[i].text)+gap)
	}
	columns := max(1, int(width/column))
	rows := (len(l.legend) + columns - 1) / columns
	bottom := l.frame.Max.Y + padding
	var bars []legendEntry
	if slices.ContainsFunc(l.Series, func(s *Series) bool { return slices.ContainsFunc(s.Points, Point.isBar) }) {
		bars = []legendEntry{{barEntry, l.BarLabel, vg.Point{X: l.frame.Min.X, Y: bottom}}}
		bottom += lineHeight
	}
	for i := range l.legend {
		l.legend[i].at = vg.Point{X: l.frame.Min.X + vg.Length(i%columns)*column, Y: bottom + vg.Length(rows-1-i/columns)*lineHeight}
	}
	l.legend = append(l.legend, bars...)
	return bottom + vg.Length(rows)*lineHeight - 2
}

// shorten cuts out the middle of a text that is too wide: labels tend to differ at their ends.
func shorten(face font.Face, text string, width vg.Length) string {
	const most = 200 // more characters than any line holds
	runes := []rune(text)
	for keep := min(len(runes), most) / 2; keep > 0 && (len(text) > 2*most || face.Width(text) > width); keep-- {
		text = string(runes[:keep]) + "…" + string(runes[len(runes)-keep:])
	}
	return text
}

// place returns the position of two transformed values.
func (l *layout) place(x, y float64) vg.Point {
	const inset = padding // keeps the first and last markers off the frame
	size := l.frame.Size()
	return l.frame.Min.Add(vg.Point{X: inset + vg.Length(l.x.fraction(x))*(size.X-2*inset), Y: vg.Length(l.y.fraction(y)) * size.Y})
}
