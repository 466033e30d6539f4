package report

import (
	"math"
	"slices"
	"sort"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// mostPoints bounds a curve's points, whatever the number of seeds and measurements.
const mostPoints = 100

// clock reads how far a run has come.
type clock func(*compare.Measurement) float64

func seconds(m *compare.Measurement) float64 { return m.Seconds }
func steps(m *compare.Measurement) float64   { return float64(m.Step) }

// thin sorts the places, and keeps the first two and the last of each geometric interval. A dropped
// place is thus closely followed by a kept one, so a curve's step is never drawn much too late.
func thin(places []float64) []float64 {
	slices.Sort(places)
	if places = slices.Compact(places); len(places) <= mostPoints {
		return places
	}
	first, last := places[1], places[len(places)-1]
	interval := func(place float64) int { return int(mostPoints * math.Log(place/first) / math.Log(last/first)) }
	kept := slices.Clone(places[:2])
	for i := 2; i < len(places); i++ {
		if places[i] == last || interval(places[i]) != interval(places[i+1]) {
			kept = append(kept, places[i])
		}
	}
	return kept
}

// curve is the median and quartiles over runs of a measure. A run's value at a place is its latest
// measurement, so a run that has ended keeps its last. One that broke down counts as infinitely bad.
func curve(runs []*compare.Run, along clock, of compare.Target) (points []figure.Point) {
	var places []float64
	for _, run := range runs {
		for i := range run.History {
			places = append(places, along(&run.History[i]))
		}
	}
	values := make([]measure.Value, len(runs))
	for _, place := range thin(places) {
		for i, run := range runs {
			history := run.History
			latest := sort.Search(len(history), func(j int) bool { return along(&history[j]) > place }) - 1
			if latest < 0 || run.Stop == optimizers.Failed && place > along(&history[len(history)-1]) {
				values[i] = measure.Missing()
			} else {
				values[i] = of.Of(history[latest])
			}
		}
		points = append(points, spreadPoint(place, compare.SpreadOf(values)))
	}
	return points
}

func spreadPoint(x float64, s compare.Spread) figure.Point {
	return figure.Point{X: x, Y: float64(s.Median), Low: float64(s.Lower), High: float64(s.Upper)}
}

// solved is the share of all runs, misses included, that had reached the target by each time.
// It goes on to the end of the longest run.
func solved(runs []*compare.Run) (points []figure.Point) {
	var times []float64
	end := 0.0
	for _, run := range runs {
		if end = max(end, run.Seconds); run.Reached() {
			times = append(times, float64(run.SecondsToTarget))
		}
	}
	slices.Sort(times)
	for _, time := range thin(append([]float64{0, end}, times...)) {
		share := float64(sort.Search(len(times), func(i int) bool { return times[i] > time })) / float64(len(runs))
		points = append(points, figure.Point{X: time, Y: share, Low: share, High: share})
	}
	return points
}
