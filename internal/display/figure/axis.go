package figure

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// Axis spans its values, unless Min is below Max.
type Axis struct {
	Label    string
	Log      bool
	Min, Max float64
	// Include lists more values to span, so that panels can share a range.
	Include []float64
	// Ceiling, if above 0, keeps a few huge values from flattening the rest.
	Ceiling float64
	// Beyond, if set, labels a place past the largest value, where infinite values are drawn.
	Beyond string
	// Ticks replaces the automatic ticks.
	Ticks []Tick
}

// Tick is a labelled value.
type Tick struct {
	Value float64
	Label string
}

// Numbered returns a tick at each of the values.
func Numbered[T int | float64](values ...T) (ticks []Tick) {
	for _, value := range values {
		ticks = append(ticks, Tick{float64(value), fmt.Sprint(value)})
	}
	return ticks
}

// scale is an axis fitted to values. Its places are the values, or their decimal logarithms.
type scale struct {
	Axis
	low, high    float64 // of the ordinary values
	zero, beyond float64 // of 0 on a logarithmic axis and of infinity; NaN if not needed
	from, to     float64 // of the whole axis
}

func finite(value float64) bool { return value-value == 0 }

func (a Axis) fit(values []float64) scale {
	s := scale{Axis: a, low: math.Inf(1), high: math.Inf(-1), zero: math.NaN(), beyond: math.NaN()}
	if values = append(values, a.Include...); a.Min < a.Max {
		values = []float64{a.Min, a.Max}
	}
	zero, infinite := false, false
	for _, value := range values {
		zero, infinite = zero || a.Log && value <= 0, infinite || math.IsInf(value, 1)
		if a.Ceiling > 0 && finite(value) {
			value = min(value, a.Ceiling)
		}
		if place := s.place(value); finite(place) && finite(value) {
			s.low, s.high = min(s.low, place), max(s.high, place)
		}
	}
	if s.low > s.high {
		s.low, s.high = 0, 1
	}
	least := max(math.Abs(s.high)*1e-3, 1e-9)
	if a.Log {
		least = 0.5 // any stretch this long has a tick
	}
	if lack := least - (s.high - s.low); lack > 0 {
		s.low, s.high = s.low-lack/2, s.high+lack/2
	}
	span := s.high - s.low
	s.from, s.to = s.low-0.04*span, s.high+0.04*span
	if zero {
		s.zero, s.from = s.low-0.14*span, s.low-0.17*span
	}
	if infinite && a.Beyond != "" {
		s.beyond, s.to = s.high+0.18*span, s.high+0.24*span
	}
	return s
}

// place is NaN for a value that has none.
func (s scale) place(value float64) float64 {
	switch {
	case math.IsInf(value, 1):
		return s.beyond
	case s.Log && value <= 0:
		return s.zero
	case s.Log:
		return math.Log10(value)
	}
	return value
}

// end is the place of a range's end, which stops at the edge of the axis.
func (s scale) end(value float64) float64 {
	place := s.place(value)
	switch {
	case math.IsNaN(place) && value > 0:
		return s.to
	case math.IsNaN(place) && value <= 0:
		return s.from
	}
	return min(max(place, s.from), s.to)
}

func (s scale) ticks() (ticks []plot.Tick) {
	switch {
	case s.Ticks != nil:
		for _, tick := range s.Ticks {
			ticks = append(ticks, plot.Tick{Value: s.place(tick.Value), Label: shorten(tick.Label, 12)})
		}
	case s.Log:
		ticks = s.decades()
	default:
		ticks = plot.DefaultTicks{}.Ticks(s.low, s.high)
	}
	if finite(s.zero) {
		ticks = append(ticks, plot.Tick{Value: s.zero, Label: "0"})
	}
	if finite(s.beyond) {
		ticks = append(ticks, plot.Tick{Value: s.beyond, Label: s.Beyond})
	}
	return ticks
}

// decades labels at most about six powers of ten, and on a short axis their doubles and halves too.
func (s scale) decades() (ticks []plot.Tick) {
	span := s.high - s.low
	stride := int(math.Ceil(span / 6))
	for power := int(math.Floor(s.low)); power <= int(s.high)+1; power++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(power) + math.Log10(float64(digit))}
			if digit == 1 && power%stride == 0 || span < 1.8 && (digit == 2 || digit == 5) {
				tick.Label = fmt.Sprintf("%de%d", digit, power)
				if power >= -3 && power <= 4 {
					tick.Label = strconv.FormatFloat(float64(digit)*math.Pow10(power), 'f', max(-power, 0), 64)
				}
			}
			if within := tick.Value >= s.low-0.04*span && tick.Value <= s.high+0.04*span; within && (stride == 1 || tick.Label != "") {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func (s scale) apply(axis *plot.Axis) {
	axis.Min, axis.Max, axis.Padding = s.from, s.to, 0
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.Padding = s.Label, lettering(10).Font, 3
	axis.Tick.Marker, axis.Tick.Label.Font, axis.Tick.Length = plot.ConstantTicks(s.ticks()), lettering(9).Font, 4
}
