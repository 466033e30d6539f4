//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakBytes is a finished process's largest resident set.
func peakBytes(process *os.ProcessState) float64 {
	peak := float64(process.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" {
		return peak
	}
	return 1024 * peak
}
