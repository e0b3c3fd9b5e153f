package transient

import (
	"math"
	"slices"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
	"github.com/flyfast-mc/flyfast/engine/internal/interval"
	"github.com/flyfast-mc/flyfast/engine/internal/power"
	"github.com/flyfast-mc/flyfast/store"
)

const (
	// taylorTerms leave out less of an exponential than underflow does.
	taylorTerms = 180
	// longestLeap is the most ticks whose underflow stays within window.Underflow.
	longestLeap = 0x1p100
	// largestLeap is the most states whose squares take less than an hour.
	largestLeap = 1 << 12
)

// A leap finds the value of every state of a small window from a matrix
// exponential, so its cost grows only with the logarithm of the time.
//
// The generator gets a further column for each gauge that adds per unit of time,
// and has the clock's rate added to its diagonal, so that nothing is negative.
// Taylor's series gives its exponential for one tick, and squaring the rest.
type leap struct {
	// version is 1 + the window's Version that powers are for, or 0.
	version int
	// rate is the clock's. As a power of two, it divides without rounding.
	rate      float64
	generator store.Array[cell]
	size      int
	powers    power.Powers

	sums  store.Array[window.Sums]
	drift interval.Drift
	ticks float64
}

// A cell is an entry of the generator, per tick.
type cell struct {
	row, column int
	value       power.Number
}

func leapRate(w *window.Window) float64 {
	return math.Ldexp(2, math.Ilogb(max(w.Fastest()*window.Laziness, 0x1p-500)))
}

// work is about how many nanoseconds solve would take. It is infinite if the window is out of reach.
func (l *leap) work(w *window.Window, time float64) float64 {
	if w.Len() > largestLeap {
		return math.Inf(1)
	}
	size, ticks, budget := w.Len()+2, leapRate(w)*time, w.Region.Run.Budget
	series := seriesWork(w)
	switch {
	case ticks > longestLeap:
		return math.Inf(1)
	case l.version == w.Version+1:
		return series + l.powers.Work(size, ticks)
	case float64(8*size*size)*(math.Log2(ticks+1)+7) > float64(budget.Limit()-budget.Used()):
		return math.Inf(1)
	}
	return series*float64(size) + new(power.Powers).Work(size, ticks)
}

// seriesWork is about how many nanoseconds Taylor's series takes for one column.
func seriesWork(w *window.Window) float64 {
	return taylorTerms * float64(w.Len()*(w.Region.Fanout()+2)) * power.ProductWork
}

// furtherLeapWork is about how many nanoseconds solve takes once it has the squares.
func furtherLeapWork(w *window.Window, time float64) float64 {
	return seriesWork(w) + float64(w.Len()*w.Len())*math.Log2(leapRate(w)*time+2)
}

// solve finds the sums of each state, for the gauges of a measured window.
func (l *leap) solve(w *window.Window, time float64, gauges []gauge) error {
	r := w.Region.Run
	if l.version != w.Version+1 {
		l.free()
		l.rate = leapRate(w)
		if err := l.fillGenerator(w, gauges); err != nil {
			return err
		}
		if err := l.fillBase(w); err != nil {
			return err
		}
		l.version = w.Version + 1
	}
	if err := l.sums.Resize(r.Budget, w.Len()); err != nil {
		return err
	}
	clear(l.sums.Data)
	l.ticks = l.rate * time
	whole, fraction := math.Modf(l.ticks)
	extra := w.Len()
	for _, g := range gauges {
		column := make([]float64, l.size)
		if g.atEnd {
			copy(column, g.values)
		} else {
			column[extra] = 1
			extra++
		}
		drift, err := l.powers.Apply(r, whole, column)
		if err != nil {
			return err
		}
		l.drift = drift + l.applyFraction(fraction, column) + interval.Drift(whole*taylorTerms*2*power.SumRounding(l.size))
		for position := range l.sums.Data {
			l.sums.Data[position][g.lane] += column[position]
		}
	}
	return nil
}

func (l *leap) fillGenerator(w *window.Window, gauges []gauge) error {
	budget, rows, one := w.Region.Run.Budget, w.Region.Rows(), power.Number{Hi: 1}
	var err error
	add := func(row, column int, value power.Number) {
		if err == nil && value.Hi > 0 {
			err = l.generator.Append(budget, cell{row: row, column: column, value: value})
		}
	}
	for row, id := range w.IDs() {
		stay := one
		for from, to := rows.Exits(id); from < to; from++ {
			perTick := rows.Prob(from) / l.rate
			stay = stay.Add(power.Number{Hi: -perTick})
			if column := w.Position(rows.Targets[from]); column >= 0 {
				add(row, column, power.Number{Hi: perTick})
			}
		}
		add(row, row, stay)
	}
	l.size = w.Len()
	for _, g := range gauges {
		if g.atEnd {
			continue
		}
		for row, value := range g.values {
			add(row, l.size, power.Number{Hi: value / l.rate})
		}
		add(l.size, l.size, one)
		l.size++
	}
	return err
}

// fillBase computes the exponential for one tick, by Horner's rule.
func (l *leap) fillBase(w *window.Window) error {
	r, n, one := w.Region.Run, l.size, power.Number{Hi: 1}
	var before store.Array[power.Number]
	defer before.Free()
	base, err := l.powers.Base(r.Budget, n)
	if err == nil {
		err = before.Resize(r.Budget, n*n)
	}
	var e power.Number
	for k := taylorTerms; k > 0 && err == nil; k-- {
		share := one.Div(power.Number{Hi: float64(k)})
		copy(before.Data, base)
		clear(base)
		for i := range n {
			base[i*n+i] = one
		}
		for _, c := range l.generator.Data {
			power.AddScaled(base[c.row*n:][:n], c.value.Mul(share), before.Data[c.column*n:][:n])
		}
		power.Normalise(base)
		e, err = one.Add(e.Mul(share)), r.Poll()
	}
	// Dividing by e takes the clock's rate off the diagonal again.
	for i := range base {
		base[i] = base[i].Div(e)
	}
	return err
}

// applyFraction multiplies a column by the exponential for a part of a tick, and returns the drift of that.
func (l *leap) applyFraction(fraction float64, column []float64) interval.Drift {
	start, product := slices.Clone(column), make([]float64, len(column))
	for k := taylorTerms; k > 0; k-- {
		clear(product)
		for _, c := range l.generator.Data {
			product[c.row] += c.value.Hi * column[c.column]
		}
		for i := range column {
			column[i] = start[i] + product[i]*(fraction/float64(k))
		}
	}
	for i := range column {
		column[i] *= math.Exp(-fraction)
	}
	return interval.Roundings(taylorTerms*(l.size+5) + 8)
}

// reading is what is known of the state at a position.
func (l *leap) reading(position int) window.Reading {
	return window.Exactly(l.sums.Data[position], l.drift, l.ticks)
}

func (l *leap) free() {
	l.generator.Free()
	l.powers.Free()
	l.sums.Free()
	l.version = 0
}
