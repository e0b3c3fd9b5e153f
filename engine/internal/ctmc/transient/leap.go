package transient

import (
	"math"

	"github.com/flyfast-mc/flyfast/engine/internal/ctmc/window"
)

type leap struct{}

func (l *leap) work(*window.Window, float64) float64         { return math.Inf(1) }
func (l *leap) solve(*window.Window, float64, []gauge) error { return nil }
func (l *leap) reading(int) window.Reading                   { return window.Reading{} }
func (l *leap) free()                                        {}
