//go:build !purego

package kernel

func init() {
	peaks["avx2"], peaks["avx512"] = peakLoop{peakAVX2, 12 * 4}, peakLoop{peakAVX512, 12 * 8}
}
