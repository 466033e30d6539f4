package kernel

import "testing"

// peakLoop is a loop of nothing but multiply-adds, with their number in a round.
type peakLoop struct {
	run      func(rounds int)
	perRound int
}

var peaks = map[string]peakLoop{}

// BenchmarkPeak measures the highest rate of multiply-adds that this processor sustains.
func BenchmarkPeak(b *testing.B) {
	const rounds = 10000
	for _, set := range supported() {
		if loop, found := peaks[set.name]; found {
			b.Run("kernel="+set.name, func(b *testing.B) {
				for b.Loop() {
					loop.run(rounds)
				}
				b.ReportMetric(float64(b.N*rounds*loop.perRound*2)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
			})
		}
	}
}
