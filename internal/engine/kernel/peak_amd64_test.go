//go:build !purego

package kernel

import "testing"

// BenchmarkPeak measures the highest rate of multiply-adds that this processor sustains.
func BenchmarkPeak(b *testing.B) {
	const rounds, perRound = 10000, 12
	loops := map[string]func(int){"avx2": peakAVX2, "avx512": peakAVX512}
	lanes := map[string]int{"avx2": 4, "avx512": 8}
	for _, set := range supported() {
		if loop := loops[set.name]; loop != nil {
			b.Run("kernel="+set.name, func(b *testing.B) {
				for b.Loop() {
					loop(rounds)
				}
				b.ReportMetric(float64(b.N*rounds*perRound*2*lanes[set.name])/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
			})
		}
	}
}
