//go:build !purego

package kernel

func init() { peaks["neon"] = peakLoop{peakNEON, 24 * 2} }
