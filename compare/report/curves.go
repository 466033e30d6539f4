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

func passes(m *compare.Measurement) float64 { return float64(m.Passes) }

// reading is the value of a run that a curve shows.
type reading func(*compare.Run, *compare.Measurement) measure.Value

func measured(name string) reading {
	return func(_ *compare.Run, m *compare.Measurement) measure.Value {
		return compare.Target{Measure: name}.Of(*m)
	}
}

// curve is the median and quartiles over runs of a reading. A run's value at a place is its latest
// measurement, so a run that has ended keeps its last. One that broke down counts as infinitely bad.
func curve(runs []*compare.Run, along clock, read reading) (points []figure.Point) {
	var places []float64
	runs = first(runs, mostRunsDrawn)
	histories := make([][]compare.Measurement, len(runs))
	for i, run := range runs {
		histories[i] = run.Measurements()
		for j := range histories[i] {
			if place := along(&histories[i][j]); !math.IsNaN(place) { // not every optimizer counts its passes
				places = append(places, place)
			}
		}
	}
	values := make([]measure.Value, len(runs))
	for _, place := range thin(places) {
		for i, history := range histories {
			latest := sort.Search(len(history), func(j int) bool { return along(&history[j]) > place }) - 1
			if latest < 0 || runs[i].Stop == optimizers.Failed && place > along(&history[len(history)-1]) {
				values[i] = measure.Missing()
			} else {
				values[i] = read(runs[i], &history[latest])
			}
		}
		points = append(points, spreadPoint(place, compare.SpreadOf(values)))
	}
	return points
}

// aboveBest reads a loss less the lowest that any of the runs had with that seed, whose data it shares.
func aboveBest(groups map[string][]*compare.Run, loss reading) reading {
	best := map[uint64]measure.Value{}
	for _, runs := range groups {
		for _, run := range first(runs, mostRunsDrawn) {
			for _, m := range run.Measurements() {
				if lowest, seen := best[run.Seed]; loss(run, &m).Exists() && (!seen || loss(run, &m) < lowest) {
					best[run.Seed] = loss(run, &m)
				}
			}
		}
	}
	return func(run *compare.Run, m *compare.Measurement) measure.Value { return loss(run, m) - best[run.Seed] }
}

func spreadPoint(x float64, s compare.Spread) figure.Point {
	return figure.Point{X: x, Y: float64(s.Median), Low: float64(s.Lower), High: float64(s.Upper)}
}

// solved is the share of all runs, misses included, that had reached the target by each time.
// It goes on to the end of the longest run.
func solved(runs []*compare.Run) []figure.Point {
	var times []float64
	end := 0.0
	for _, run := range runs {
		if end = max(end, run.Seconds); run.Reached() {
			times = append(times, float64(run.SecondsToTarget))
		}
	}
	slices.Sort(times)
	return shares(times, len(runs), 0, end)
}

// shares is the share of a total that some sorted values have reached, at each of them and at two ends.
func shares(sorted []float64, total int, from, to float64) (points []figure.Point) {
	for _, place := range thin(append([]float64{from, to}, sorted...)) {
		share := float64(sort.Search(len(sorted), func(i int) bool { return sorted[i] > place })) / float64(total)
		points = append(points, figure.Point{X: place, Y: share, Low: share, High: share})
	}
	return points
}
