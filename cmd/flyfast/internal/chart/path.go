package chart

import (
	"fmt"
	"strconv"

	"github.com/flyfast-mc/flyfast/cmd/flyfast/internal/console"
	"github.com/flyfast-mc/flyfast/engine"
)

// PathPointBytes is the most memory that a point of a Path takes, while its series grows.
const PathPointBytes = 96

// A Path gathers the states of a random path into a chart, with a staircase for each variable.
type Path struct {
	// Timed puts time on the x axis, and not steps.
	Timed      bool
	MostPoints int

	series []*Series
	points int
	now    float64
}

// Write adds a state. A variable gets points only where it changes.
func (p *Path) Write(v engine.Visit) error {
	if p.points > p.MostPoints {
		return fmt.Errorf("-plot is full, and ends at step %d; take a shorter path, or fewer variables with vars=(x,y)", v.Step-1)
	}
	p.now = v.Time
	for i, variable := range v.State {
		y, err := strconv.ParseFloat(variable.Text, 64) // a fraction is only in the text
		if err != nil {
			y = float64(variable.Value)
		}
		if i == len(p.series) {
			p.series = append(p.series, &Series{Label: console.OneLine(variable.Name), Points: []Point{Value(v.Time, y)}})
		}
		if s := p.series[i]; s.Points[len(s.Points)-1].Y != y {
			s.Points = append(s.Points, Value(v.Time, s.Points[len(s.Points)-1].Y), Value(v.Time, y))
			p.points += 2
		}
	}
	return nil
}

// Flush does nothing: a chart is drawn as a whole.
func (p *Path) Flush() error { return nil }

// HoldUntil keeps the last state up to a later time.
func (p *Path) HoldUntil(time float64) {
	if p.points <= p.MostPoints {
		p.now = max(p.now, time)
	}
}

// Chart returns what has been gathered. Call it once.
func (p *Path) Chart(title string) *Chart {
	c := &Chart{Title: title, XLabel: "step", YLabel: "value", Series: p.series, Unmarked: true}
	if p.Timed {
		c.XLabel = "time"
	}
	for _, s := range p.series {
		if last := s.Points[len(s.Points)-1]; last.X < p.now {
			s.Points = append(s.Points, Value(p.now, last.Y))
		}
	}
	return c
}
