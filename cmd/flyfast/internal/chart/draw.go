package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

const (
	curveWidth = 1.2
	ruleWidth  = 0.6
	tickLength = 3
	maxMarked  = 40   // points on a curve that still get markers
	maxSegment = 1000 // points stroked at once, which bounds the memory
	finest     = 0.2  // distance below which two points look like one
)

var gridColor = color.Gray{Y: 0xe4}

// A painter draws a layout.
type painter struct {
	*layout
	canvas vg.Canvas
	// encode converts text to what the canvas expects.
	encode func(string) string
}

func (p painter) paint() {
	p.paintAxes()
	for i, s := range p.Series {
		p.paintSeries(s.Points, styleOf(i, len(p.Series)))
	}
	for _, entry := range p.legend {
		p.paintLegend(entry)
	}
	if p.title != "" {
		half := p.label.Width(p.title) / 2
		center := min((p.frame.Min.X+p.frame.Max.X)/2, pictureWidth-padding-half)
		p.text(p.label, p.title, vg.Point{X: center, Y: p.height - padding - labelSize + 2}, 0.5)
	}
}

func (p painter) paintAxes() {
	low, high := p.frame.Min, p.frame.Max
	for _, t := range p.x.ticks {
		x := p.place(t.at, 0).X
		p.stroke(gridColor, ruleWidth, nil, vg.Point{X: x, Y: low.Y}, vg.Point{X: x, Y: high.Y})
		p.stroke(color.Black, ruleWidth, nil, vg.Point{X: x, Y: low.Y}, vg.Point{X: x, Y: low.Y - tickLength})
		p.text(p.small, t.label, vg.Point{X: x, Y: low.Y - lineHeight}, 0.5)
	}
	for _, t := range p.y.ticks {
		y := p.place(0, t.at).Y
		p.stroke(gridColor, ruleWidth, nil, vg.Point{X: low.X, Y: y}, vg.Point{X: high.X, Y: y})
		p.stroke(color.Black, ruleWidth, nil, vg.Point{X: low.X, Y: y}, vg.Point{X: low.X - tickLength, Y: y})
		p.text(p.small, t.label, vg.Point{X: low.X - 2*tickLength, Y: y - smallSize/3}, 1)
	}
	p.stroke(color.Black, ruleWidth, nil, vg.Point{X: low.X, Y: high.Y}, low, vg.Point{X: high.X, Y: low.Y})

	p.text(p.label, shorten(p.label, p.XLabel, p.frame.Size().X), vg.Point{X: (low.X + high.X) / 2, Y: padding}, 0.5)
	p.canvas.Push()
	p.canvas.Rotate(math.Pi / 2)
	p.text(p.label, p.yLabel, vg.Point{X: (low.Y + high.Y) / 2, Y: -padding - labelSize + 2}, 0.5)
	p.canvas.Pop()
}

func (p painter) paintSeries(points []Point, s style) {
	var run []vg.Point
	flush := func() {
		if len(run) == 1 {
			p.mark(s, run[0]) // a lone point has no line to show it
		} else if len(run) > 1 {
			p.stroke(s.color, curveWidth, s.dashes, run...)
		}
		run = run[:0]
	}
	for _, point := range points {
		p.paintBar(point, s)
		if !p.y.shows(point.Y) {
			flush()
			continue
		}
		at := p.place(point.X, p.y.transform(point.Y))
		if len(points) <= maxMarked && !p.Unmarked {
			p.mark(s, at)
		}
		if n := len(run); n > 1 && at.X-run[n-2].X < finest && math.Abs(float64(at.Y-run[n-2].Y)) < finest && math.Abs(float64(at.Y-run[n-1].Y)) < finest {
			run = run[:n-1]
		} else if n == maxSegment {
			last := run[n-1]
			flush()
			run = append(run, last)
		}
		run = append(run, at)
	}
	flush()
}

func (p painter) paintBar(point Point, s style) {
	if point.isBar() {
		low, high := p.place(point.X, p.y.transform(point.Low)), p.place(point.X, p.y.transform(point.High))
		p.bar(s.color, low, high, p.y.shows(point.Low), p.y.shows(point.High))
	}
}

// bar leaves the cap off an end that lies beyond the axis.
func (p painter) bar(c color.Color, low, high vg.Point, lowCap, highCap bool) {
	p.stroke(c, curveWidth, nil, low, high)
	half := vg.Point{X: 3}
	if lowCap {
		p.stroke(c, curveWidth, nil, low.Sub(half), low.Add(half))
	}
	if highCap {
		p.stroke(c, curveWidth, nil, high.Sub(half), high.Add(half))
	}
}

func (p painter) paintLegend(entry legendEntry) {
	middle := entry.at.Add(vg.Point{X: sampleWidth / 2, Y: smallSize / 3})
	if entry.series == barEntry {
		half := vg.Point{Y: smallSize / 2}
		p.bar(color.Black, middle.Sub(half), middle.Add(half), true, true)
	} else {
		s, half := styleOf(entry.series, len(p.Series)), vg.Point{X: sampleWidth / 2}
		p.stroke(s.color, curveWidth, s.dashes, middle.Sub(half), middle.Add(half))
		if len(p.Series[entry.series].Points) <= maxMarked && !p.Unmarked {
			p.mark(s, middle)
		}
	}
	p.text(p.small, entry.text, entry.at.Add(vg.Point{X: sampleWidth + 4}), 0)
}

func (p painter) stroke(c color.Color, width vg.Length, dashes []vg.Length, points ...vg.Point) {
	p.canvas.SetColor(c)
	p.canvas.SetLineWidth(width)
	p.canvas.SetLineDash(dashes, 0)
	p.canvas.Stroke(polyline(points...))
}

func (p painter) mark(s style, at vg.Point) {
	p.canvas.SetColor(s.color)
	p.canvas.Fill(s.marker(at))
}

// text puts the given share of its width to the left of at.
func (p painter) text(face font.Face, text string, at vg.Point, share vg.Length) {
	at.X -= share * face.Width(text)
	p.canvas.SetColor(color.Black)
	p.canvas.FillString(face, at, p.encode(text))
}
